package main

import (
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/export"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

type exportFlags struct {
	log         logFlags
	types       typesFlag
	format, out string
}

func newLogExportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export LOG",
		Short: "Write out the events, the iterations, the calls or the inputs",
		Long: `Export writes a log in one of four formats:

  jsonl  every event in full, one JSON object a line
  csv    each person's prior, v, Δ and x̂ in every iteration of every decision
  calls  the standing calls, as run prints them
  study  the inputs in force, as a study folder for run`,
		Example: `  gtpipe log export school.log > events.jsonl
  gtpipe log export school.log --format csv --date 2026-03-02
  gtpipe log export school.log --format calls --at 120
  gtpipe log export school.log --format study --out study`,
		Args: arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.log.add(cmd, "export only this date")
	cmd.Flags().StringVar(&f.format, "format", "jsonl", "`name` of the format: jsonl, csv, calls or study")
	cmd.Flags().Var(&f.types, "type", "for jsonl, export only events of these types")
	cmd.Flags().StringVar(&f.out, "out", "", "write to this `path`, not to standard output: a file, or for study a folder")
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, path string) error {
	write, known := map[string]func(*cobra.Command, eventlog.View) error{"jsonl": f.events, "csv": f.iterations, "calls": f.calls, "study": f.study}[f.format]
	switch {
	case !known:
		return usagef("there is no format %q; use jsonl, csv, calls or study", f.format)
	case len(f.types) > 0 && f.format != "jsonl":
		return usagef("--type goes only with --format jsonl")
	case f.format == "study" && (f.out == "" || f.out == "-"):
		return usagef("a study is a folder; name it with --out")
	case f.format == "study" && f.log.day(cmd) != nil:
		return usagef("a study holds every date; to stop earlier, use --at")
	}
	return f.log.read(cmd, path, func(view eventlog.View) error { return write(cmd, view) })
}

func (f *exportFlags) events(cmd *cobra.Command, view eventlog.View) error {
	return writeOutput(cmd, f.out, func(w io.Writer) error {
		return export.JSONLines(w, export.Events(cmd.Context(), view, export.Filter{Date: f.log.day(cmd), Types: f.types}))
	})
}

func (f *exportFlags) iterations(cmd *cobra.Command, view eventlog.View) error {
	date := f.log.day(cmd)
	if date != nil && view.Last(eventlog.TypeDecision, *date).Seq == 0 {
		return replay.NoRound(view, *date)
	}
	return writeOutput(cmd, f.out, func(w io.Writer) error { return export.Iterations(cmd.Context(), w, view, date) })
}

func (f *exportFlags) calls(cmd *cobra.Command, view eventlog.View) error {
	dates := slices.Concat(replay.Concluded(view), cohort.Rounds(view))
	slices.Sort(dates)
	dates = slices.Compact(dates)
	if date := f.log.day(cmd); date != nil {
		if cohort.Outcome(view, *date).Type != eventlog.TypeDecision {
			return replay.NoRound(view, *date)
		}
		dates = []input.Day{*date}
	}
	for _, date := range dates {
		why, err := replay.WhyUnsettled(view, date)
		if err != nil {
			return err
		}
		if why != "" {
			cmd.PrintErrf("warning: %s: %s\n", date, phrase.Printable(why))
		} else if cohort.Outcome(view, date).Type == eventlog.TypeWithdrawal {
			cmd.PrintErrln("warning:", replay.NoRound(view, date))
		}
	}
	return writeCalls(cmd, f.out, cohort.Calls(view, dates))
}

func (f *exportFlags) study(cmd *cobra.Command, view eventlog.View) error {
	study, err := export.WriteStudy(f.out, view)
	if err != nil {
		return err
	}
	printWarnings(cmd, study.Warnings...)
	words := append([]string{"gtpipe", "run", f.out, "--log", "new.log"}, settingsArguments(study.Settings)...)
	for i, word := range words {
		words[i] = shellWord(word)
	}
	cmd.PrintErrln("a study holds no settings; for the log's, run:", phrase.Printable(strings.Join(words, " ")))
	return nil
}

// settingsArguments returns the flags that give s in a new log.
func settingsArguments(s input.Settings) []string {
	args := []string{"--denoiser", s.Denoiser, "--decoder", s.Decoder}
	for _, name := range slices.Sorted(maps.Keys(s.Params)) {
		args = append(args, "--param", fmt.Sprintf("%s=%g", name, s.Params[name]))
	}
	for _, n := range numberSettings(&s) {
		args = append(args, "--"+n.flag, fmt.Sprint(*n.field))
	}
	return args
}

var plainWord = regexp.MustCompile(`^[\w./=+-]+$`)

// shellWord keeps a log's text from acting when the command is pasted into a shell.
func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
