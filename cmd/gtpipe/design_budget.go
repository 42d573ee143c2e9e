package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/signing"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/stages"
)

// inviteFlags say how design logs the choice of a plan on a budget.
type inviteFlags struct {
	actor, key string
	dryRun     bool
}

func (f *inviteFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "with a budget, do not log the choice as the date's invitation")
	cmd.Flags().StringVar(&f.actor, "by", "design", "with a budget, the `name` under which the invitation is logged")
	cmd.Flags().StringVar(&f.key, "sign-key", "", "with a budget, sign the log with the private key in this `file`")
}

// log appends a plan's invitation, if it has one, to the log at path.
func (f *inviteFlags) log(cmd *cobra.Command, path string, plan *planner.Plan) (err error) {
	if f.dryRun || plan.Choice == nil || plan.Choice.Invitation == nil {
		return nil
	}
	options := eventlog.Options{Software: software()}
	options.Signer, err = signing.ReadPrivate(f.key)
	if err != nil {
		return err
	}
	log, err := eventlog.Open(path, options)
	if err != nil {
		return fmt.Errorf("logging the invitation: %w; --dry-run plans without logging", err)
	}
	defer func() { err = errors.Join(err, log.Close()) }()
	warnIfUnsigned(cmd, log.View(), f.key)
	plan.Choice.Invitation.Software = options.Software
	_, err = stages.New(stages.Config{Log: log}).Ingest(cmd.Context(), stages.Submission{
		Actor: f.actor, Invitation: &stages.Invitation{Date: plan.Date, Event: plan.Choice.Invitation},
	})
	if err != nil {
		return err
	}
	cmd.PrintErrf("the invitation for %s is event %d; gtpipe invitations lists it with its reasons\n", plan.Date, budget.InvitationAt(log.View(), plan.Date))
	return nil
}

// printChoice says what the week has left, and how many people are asked for each reason. choice may be nil.
func printChoice(cmd *cobra.Command, choice *planner.Choice) {
	if choice == nil {
		return
	}
	printAllowance(cmd, "tests", choice.Week, choice.Week.Tests, choice.AllowedTests)
	printAllowance(cmd, "samples", choice.Week, choice.Week.Samples, choice.AllowedSamples)
	counts := map[budget.Reason]int{}
	for _, invited := range choice.Invited {
		counts[invited.Reason]++
	}
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[reason], reason))
	}
	if len(parts) > 0 {
		cmd.PrintErrf("asked for a sample: %s\n", strings.Join(parts, ", "))
	}
}

func printAllowance(cmd *cobra.Command, noun string, week *budget.Week, account budget.Account, allowed *int) {
	if account.Limited() && allowed != nil {
		cmd.PrintErrf("%s: the week of %s has %d of %d left, and this plan may use %d\n",
			noun, week.Monday, max(account.Left, 0), account.Budget+account.Carried, *allowed)
	}
}
