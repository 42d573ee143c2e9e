package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

type invitationsFlags struct {
	listFlags
	person    string
	all, json bool
}

func newInvitationsCommand() *cobra.Command {
	var f invitationsFlags
	cmd := &cobra.Command{
		Use:   "invitations LOG",
		Short: "List who is asked for a sample and why, or why somebody is not",
		Long: `On a budget, a plan chooses whom to sample, and logs the choice as the date's
invitation. Invitations lists the people who are asked, by group, each with the
reason. value is the number of infections that the sample was expected to
prevent, and rank is its place among all who could give a sample. sampled is
empty until the log has the date's pools or register.

With --person it says in plain words why one person was asked, or was not.
"gtpipe replay" checks that the choice follows from the log.`,
		Example: `  gtpipe invitations school.log --names --out today.xlsx
  gtpipe invitations school.log --date 2026-03-02 --all
  gtpipe invitations school.log --date 2026-03-02 --person p17`,
		Args: arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.read(cmd, args[0], func(view eventlog.View) error { return f.run(cmd, view, args[0]) })
		},
	}
	f.add(cmd, "the day of the samples; the latest that has an invitation if not given")
	flags := cmd.Flags()
	flags.StringVar(&f.person, "person", "", "say why the person with this `id` was asked, or was not")
	flags.BoolVar(&f.all, "all", false, "list also the members who were not asked")
	flags.BoolVar(&f.json, "json", false, "print JSON, with the day's part of the budget")
	flags.BoolVar(&f.names, "names", false, "add names to the table, from the file beside the log")
	flags.StringVar(&f.out, "out", "", tableOutHelp)
	cmd.MarkFlagsMutuallyExclusive("person", "all")
	cmd.MarkFlagsMutuallyExclusive("names", "json")
	cmd.MarkFlagsMutuallyExclusive("names", "person")
	cmd.MarkFlagsMutuallyExclusive("out", "person")
	return cmd
}

func (f *invitationsFlags) run(cmd *cobra.Command, view eventlog.View, path string) error {
	date := invitations.Latest(view)
	if f.day(cmd) != nil {
		date = input.Day(f.date)
	}
	if cmd.Flags().Changed("person") {
		account, err := invitations.Person(view, f.person, date)
		if err != nil {
			return err
		}
		return printReport(cmd, account, f.json)
	}
	listing, err := invitations.Read(view, date)
	if err != nil {
		return err
	}
	cmd.PrintErrf("the invitation for %s is event %d, by %q: it asks %d of the %s who could give a sample, and the day could spend %s\n",
		date, listing.Event, listing.Actor, listing.Asked, phrase.Count(listing.Available, "person"),
		invitations.AllowanceWords(listing.AllowedTests, listing.AllowedSamples))
	if !f.all {
		listing = listing.OnlyInvited()
	}
	if f.json {
		return writeOutput(cmd, f.out, func(w io.Writer) error { return printJSON(w, listing) })
	}
	var names directory.Book
	if f.names {
		names, err = readNames(cmd, path)
	}
	if err != nil {
		return err
	}
	return f.write(cmd, listing.Sheet(names))
}
