package main

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/export"
)

func newLogCommand() *cobra.Command {
	cmd := newGroup("log", "List, show and export a log's events", newLogListCommand(), newLogShowCommand(), newLogExportCommand())
	cmd.Example = "  gtpipe log list school.log\n  gtpipe log show school.log 32\n  gtpipe log export school.log --format study --out study"
	return cmd
}

func newLogListCommand() *cobra.Command {
	var (
		log    logFlags
		types  typesFlag
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "list LOG",
		Short: "List the events, one a line",
		Example: `  gtpipe log list school.log
  gtpipe log list school.log --type batch,retraction,decision --json`,
		Args: arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error {
			list := export.List
			if asJSON {
				list = export.ListJSON
			}
			return log.read(cmd, args[0], func(view eventlog.View) error {
				return list(cmd.OutOrStdout(), view, export.Events(cmd.Context(), view, export.Filter{Date: log.day(cmd), Types: types}))
			})
		},
	}
	log.add(cmd, "list only the events about this date")
	cmd.Flags().Var(&types, "type", "list only events of these types, such as batch,decision")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON")
	return cmd
}

func newLogShowCommand() *cobra.Command {
	var (
		log    logFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "show LOG [SEQ]",
		Short: "Show one event in full, or where every round stands",
		Example: `  gtpipe log show school.log
  gtpipe log show school.log 32`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 {
				return arguments("LOG", "SEQ")(cmd, args)
			}
			return arguments("LOG")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return log.read(cmd, args[0], func(view eventlog.View) error { return showOverview(cmd, view, asJSON) })
			}
			seq, err := strconv.ParseUint(args[1], 10, 64)
			if err != nil {
				return usagef("%q is not an event's number; gtpipe log list gives them", args[1])
			}
			return log.read(cmd, args[0], func(view eventlog.View) error { return showEvent(cmd, view, seq, asJSON) })
		},
	}
	log.addAt(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func showOverview(cmd *cobra.Command, view eventlog.View, asJSON bool) error {
	overview, err := export.NewOverview(view)
	if err != nil {
		return err
	}
	return printReport(cmd, overview, asJSON)
}

func showEvent(cmd *cobra.Command, view eventlog.View, seq uint64, asJSON bool) error {
	record, err := view.Read(seq)
	switch {
	case err != nil:
		return err
	case asJSON:
		return export.JSONLines(cmd.OutOrStdout(), func(yield func(eventlog.Record, error) bool) { yield(record, nil) })
	}
	return export.Show(cmd.OutOrStdout(), view, record)
}

// typesFlag is a flag that holds types of event.
type typesFlag []eventlog.Type

func (f *typesFlag) Set(list string) error {
	var names []string
	byName := map[string]eventlog.Type{}
	for typ := eventlog.TypePeople; typ <= eventlog.TypeInvitation; typ++ {
		names, byName[typ.String()] = append(names, typ.String()), typ
	}
	for name := range strings.SplitSeq(list, ",") {
		typ, ok := byName[name]
		if !ok {
			return usagef("there is no type %q; use %s", name, strings.Join(names, ", "))
		}
		*f = append(*f, typ)
	}
	return nil
}

func (f *typesFlag) String() string { return "" }
func (f *typesFlag) Type() string   { return "types" }
