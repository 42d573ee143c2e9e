package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/signing"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/action"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// actFlags are those of the commands that log an action.
type actFlags struct {
	reason, actor, key string
	date, until        dayFlag
	preview            bool
	plugins            pluginFlags
}

func (f *actFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.reason, "reason", "", "`text` that says why, for the log; put no name in it")
	cmd.Flags().StringVar(&f.actor, "by", "run", "`name` under which it is logged")
	cmd.Flags().StringVar(&f.key, "sign-key", "", "sign the log with the private key in this `file`")
}

func (f *actFlags) run(cmd *cobra.Command, log string, kind input.ActionKind, people ...string) (err error) {
	options := eventlog.Options{Software: software()}
	options.Signer, err = signing.ReadPrivate(f.key)
	if err != nil {
		return err
	}
	plugins, err := f.plugins.config(cmd)
	if err != nil {
		return err
	}
	if _, err := os.Stat(log); err != nil {
		return err
	}
	c, err := eventlog.Open(log, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	act := input.Action{Kind: kind, Date: input.Day(f.date), People: people, Until: input.Day(f.until), Reason: f.reason}
	submit := func(ctx context.Context, sub stages.Submission) (stages.Receipt, error) {
		sub.DryRun = sub.DryRun || f.preview
		return stages.New(stages.Config{Log: c}).Ingest(ctx, sub)
	}
	receipt, err := action.Log(cmd.Context(), c.View(), names.Open(c), submit, f.actor, act)
	if err != nil {
		return err
	}
	printWarnings(cmd, receipt.WarningDetails...)
	if f.preview {
		return printPreview(cmd, receipt, plugins)
	}
	cmd.PrintErrf("logged; log head %s at event %d\n", receipt.Head.Hash, receipt.Head.Seq)
	return reviseAfterActions(cmd, c, receipt.Actions, plugins)
}

// reviseAfterActions decodes again the rounds for which some newly logged actions are news.
// Only a round after an action's date can be such a round, and only if its denoiser asks who was at home.
func reviseAfterActions(cmd *cobra.Command, log *eventlog.Log, actions []uint64, plugins host.Config) (err error) {
	view := log.View()
	reached := slices.DeleteFunc(cohort.Decided(view), func(date input.Day) bool {
		event, hasNews := round.Touched(view, date)
		return !hasNews || !slices.Contains(actions, event)
	})
	if len(reached) == 0 {
		return nil
	}
	// Without its denoiser a round would fail, and lose the calls that it has.
	for _, date := range reached {
		_, err = plugins.Find(round.DenoiserOf(view, date).GetName())
		if err != nil {
			return fmt.Errorf("the action is logged, but %s is out of date until gtpipe run is given --plugins: %w", phrase.Round(date), err)
		}
	}
	decoding, err := pipeline.Start(pipeline.Config{Config: stages.Config{Log: log, Plugins: plugins, Software: software(), StopOnFailure: true}})
	if err != nil {
		return err
	}
	err = errors.Join(decoding.Wait(cmd.Context()), decoding.Close())
	if err != nil {
		return err
	}
	return offline.Summarise(cmd.ErrOrStderr(), log.View(), view.Seq(), plugins.Source)
}

func newActCommand() *cobra.Command {
	var f actFlags
	cmd := &cobra.Command{
		Use:   "act LOG ACTION PERSON...",
		Short: "Overrule the list of cases, or record what was done",
		Long: `These actions overrule the list of cases, and need --reason:

  isolate   make someone a case from --date, or move their first day back to --until
  release   make --date their first day back
  dismiss   their latest case was none, or they need no retest

sent-home, welcomed-back, told, advised and note record what was done. told is for
an undone case or a changed first day back, and advised for a relative of a case
who should test. An action that is dated before a round revises that round if the
round's denoiser asks who was at home.`,
		Example: "  gtpipe act school.log release p17 --date 2026-03-09 --reason 'cleared by their doctor'\n  gtpipe act school.log sent-home p3 p17 --by nurse",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 3 || input.ActionKind(args[1]) == input.Erased {
				return usagef("give LOG, an ACTION and at least one PERSON")
			}
			return f.run(cmd, args[0], input.ActionKind(args[1]), args[2:]...)
		},
	}
	f.add(cmd)
	cmd.Flags().Var(&f.date, "date", "the day that it is of; if not given, the latest that the log knows, up to today")
	addPreviewFlag(cmd, &f.preview)
	f.plugins.add(cmd)
	cmd.Flags().Var(&f.until, "until", "the first day back: to set with isolate, or that was given with sent-home or told")
	return cmd
}

func newEraseCommand() *cobra.Command {
	var f actFlags
	cmd := &cobra.Command{
		Use:   "erase LOG PERSON",
		Short: "Erase someone's name and phone number for good",
		Long: `Erase removes a name and a phone number from the file beside the log, and keeps
later lists from bringing them back. The log never held them, and records only that this was done.`,
		Example: "  gtpipe erase school.log p17 --reason 'asked by their family'",
		Args:    arguments("LOG", "PERSON"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], input.Erased, args[1]) },
	}
	f.add(cmd)
	return cmd
}
