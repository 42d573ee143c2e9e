package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/audit/report"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/textsheet"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// listFlags are those of the commands that list a programme's people on a date.
type listFlags struct {
	logFlags
	out   string
	names bool
}

// listing is what such a command works from. names is nil unless it was asked for.
type listing struct {
	view  eventlog.View
	date  input.Day
	names directory.Book
}

func (f *listFlags) command(cmd *cobra.Command, outHelp string, list func(listing) error) *cobra.Command {
	f.add(cmd, "the day in question; if not given, the latest that the log knows, up to today")
	cmd.Flags().StringVar(&f.out, "out", "", outHelp)
	cmd.Flags().BoolVar(&f.names, "names", false, "add names and phone numbers to a table, from the file beside the log")
	cmd.Args = arguments("LOG")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		return f.read(cmd, args[0], func(view eventlog.View) (err error) {
			l := listing{view: view}
			l.date, err = cohort.DefaultDate(view)
			if err != nil {
				return err
			}
			if date := f.day(cmd); date != nil {
				l.date = *date
			}
			if f.names {
				if l.names, err = readNames(cmd, args[0]); err != nil {
					return err
				}
			}
			return list(l)
		})
	}
	return cmd
}

func (f *listFlags) extension() string { return strings.ToLower(filepath.Ext(f.out)) }

func (f *listFlags) write(cmd *cobra.Command, sheet textsheet.Sheet) error {
	if f.extension() == ".xlsx" {
		return writeOutput(cmd, f.out, sheet.WriteXLSX)
	}
	return writeOutput(cmd, f.out, sheet.WriteCSV)
}

const tableOutHelp = "write to this `file`, .csv or .xlsx, not to standard output"

func newCasesCommand() *cobra.Command {
	var f listFlags
	cmd := &cobra.Command{
		Use:   "cases LOG",
		Short: "List who is isolating, who awaits a retest and who is back",
		Long: `Cases gives a line to each person who has been a case or awaits a retest. since
is the date of their first positive sample, and until their first day back.`,
		Example: "  gtpipe cases school.log\n  gtpipe cases school.log --date 2026-03-09 --names --out cases.xlsx",
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON, with the tasks, the cases that a correction has undone, and what is dated ahead")
	return f.command(cmd, tableOutHelp, func(l listing) error {
		list, err := readCases(cmd, l)
		if err != nil {
			return err
		}
		listing, err := list.Listing(l.view)
		if err != nil {
			return err
		}
		if *asJSON {
			return writeOutput(cmd, f.out, func(w io.Writer) error { return printJSON(w, listing) })
		}
		printPending(cmd, listing.Pending)
		sheet, err := report.Cases(l.view, l.date, list.Cases, l.names)
		if err != nil {
			return err
		}
		return f.write(cmd, sheet)
	})
}

// readCases also warns of undone cases, and of a latest round that the list does not take in.
func readCases(cmd *cobra.Command, l listing) (*cases.List, error) {
	list, err := cases.Read(l.view, l.date)
	if err != nil {
		return nil, err
	}
	printUndone(cmd, list.Undone, nil)
	if rounds := cohort.DatesWith(l.view, input.Results, input.Undated, l.date); len(rounds) > 0 {
		last := slices.Max(rounds)
		why, err := replay.WhyUnsettled(l.view, last)
		if why == "" && cohort.Outcome(l.view, last).Type != eventlog.TypeDecision {
			why = "it has no calls"
		}
		if why != "" {
			printWarnings(cmd, warning.New(warning.RoundNotDecoded, warning.Subjects{Dates: []input.Day{last}},
				"%s may change this: %s", phrase.Round(last), why))
		}
		return list, err
	}
	return list, nil
}

// printPending names the results, tests and actions that are dated ahead, and so are not in the list.
func printPending(cmd *cobra.Command, pending []cases.Pending) {
	for _, p := range pending {
		if !p.Slip && p.What != cases.PendingAction {
			continue
		}
		what := cmp.Or(string(p.Action), string(p.What))
		if len(p.People) > 0 {
			what += " of " + phrase.IDs(p.People)
		}
		cmd.PrintErrf("dated ahead, so not counted yet: %s, on %s\n", what, p.Date)
	}
}

// printUndone warns of each undone case that is not among the known ones, unless the person has been told.
func printUndone(cmd *cobra.Command, undone, known []cases.Undone) {
	for _, u := range undone {
		if u.Told == input.Undated && !slices.ContainsFunc(known, func(k cases.Undone) bool { return k.Person == u.Person }) {
			text := phrase.Printable(fmt.Sprintf("%s is NO LONGER A CASE from the sample of %s: %s", u.Person, u.Sample, u.Cause))
			printWarnings(cmd, warning.New(warning.CaseUndone, warning.Subjects{People: []string{u.Person}, Dates: []input.Day{u.Sample}}, "%s", text))
		}
	}
}

// warnOfUnexpected warns of new samples from people who should have given none.
func warnOfUnexpected(cmd *cobra.Command, view eventlog.View, tables []*input.Table, receipt stages.Receipt) error {
	for k, t := range tables {
		if b := receipt.Batches[k]; b.Added+b.Changed > 0 {
			warnings, err := roster.Unexpected(view, t)
			if err != nil {
				return err
			}
			printWarnings(cmd, warnings...)
		}
	}
	return nil
}

// warnOfUndone warns of the cases that were undone between two views.
func warnOfUndone(cmd *cobra.Command, before, after eventlog.View) error {
	if before.Seq() == 1 || before.Seq() == after.Seq() {
		return nil
	}
	date, err := cohort.DefaultDate(after)
	if err != nil {
		return err
	}
	now, err := cases.Read(after, date)
	if err != nil || len(now.Undone) == 0 {
		return err
	}
	then, err := cases.Read(before, date)
	if err != nil {
		return err
	}
	printUndone(cmd, now.Undone, then.Undone)
	return nil
}

func newReportCommand() *cobra.Command {
	var f listFlags
	cmd := &cobra.Command{
		Use:   "report LOG --out FILE",
		Short: "Write a one-page summary without ids, or a line list for public health",
		Long: `To a file that ends in .csv or .xlsx, report writes the line list: every case
there has been, with its dates, evidence and groups. To any other it writes a
page to print, with tests used and saved, new cases, their trend and clusters,
and no id or small count.`,
		Example: "  gtpipe report school.log --out week.html\n  gtpipe report school.log --names --out line-list.xlsx",
	}
	return f.command(cmd, "write to this `file`, .html, .csv or .xlsx; without it the page goes to standard output", func(l listing) error {
		list, err := readCases(cmd, l)
		if err != nil {
			return err
		}
		if f.extension() == ".csv" || f.extension() == ".xlsx" {
			sheet, err := report.Cases(l.view, l.date, list.Line, l.names)
			if err != nil {
				return err
			}
			return f.write(cmd, sheet)
		}
		summary, err := report.Summarise(l.view, l.date)
		if err != nil {
			return err
		}
		name := strings.TrimSuffix(filepath.Base(cmd.Flags().Arg(0)), ".log")
		return writeOutput(cmd, f.out, func(w io.Writer) error { return summary.WriteHTML(w, name) })
	})
}

func newPeopleCommand() *cobra.Command {
	var f listFlags
	cmd := &cobra.Command{
		Use:     "people LOG",
		Short:   "List the people, with their groups and when they joined and left",
		Example: "  gtpipe people school.log --search 'class 7B' --names",
	}
	search := cmd.Flags().String("search", "", "only those whose id, family, groups or (with --names) name hold this `text`")
	return f.command(cmd, tableOutHelp, func(l listing) error {
		members, err := roster.Everyone(l.view, l.date)
		if err != nil {
			return err
		}
		return f.write(cmd, report.People(report.Search(members, l.names, *search), l.names))
	})
}
