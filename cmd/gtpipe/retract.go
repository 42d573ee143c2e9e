package main

import (
	"errors"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/stages"
)

func newRetractCommand() *cobra.Command {
	var f runFlags
	var sub stages.Submission
	cmd := &cobra.Command{
		Use:   "retract LOG NUMBER",
		Short: "Take back an upload, an action or an invitation",
		Long: `Retract takes a batch, an action or an invitation out of force, as if it had never been
logged, and revises the rounds that this reaches. A date's earlier invitation, if it has
one, then holds again. The log keeps both the entry and its retraction.
NUMBER is the entry's event, as "gtpipe timeline" and "gtpipe log list" show it.`,
		Example: "  gtpipe log list school.log --type batch,action,invitation\n  gtpipe retract school.log 52 --reason \"last week's file\"",
		Args:    arguments("LOG", "NUMBER"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			sub.Retract, err = strconv.ParseUint(args[1], 10, 64)
			if err != nil || sub.Retract == 0 {
				return usagef("%q is not the number of an event", args[1])
			}
			f.log = args[0]
			return f.retract(cmd, sub)
		},
	}
	cmd.Flags().StringVar(&sub.Reason, "reason", "", "`text` that says why, for the log; put no name in it")
	cmd.Flags().StringVar(&sub.Actor, "by", "run", "`name` under which it is logged")
	cmd.Flags().StringVar(&f.key, "sign-key", "", "sign the log with the private key in this `file`")
	addPreviewFlag(cmd, &sub.DryRun)
	f.plugins.add(cmd)
	return cmd
}

func (f *runFlags) retract(cmd *cobra.Command, sub stages.Submission) (err error) {
	_, err = os.Stat(f.log)
	if err != nil {
		return err
	}
	status := startProgress()
	defer status.stop()
	config, err := f.config(cmd, status)
	if err != nil {
		return err
	}
	c, err := offline.Open(f.log, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	before := c.Log.View()
	warnIfUnsigned(cmd, before, f.key)
	receipt, err := c.Submit(cmd.Context(), sub)
	if err == nil {
		err = c.Wait(cmd.Context())
	}
	status.clear()
	if err != nil {
		return err
	}
	if before.Retracted(sub.Retract) {
		cmd.PrintErrf("event %d was retracted already\n", sub.Retract)
		return nil
	}
	if sub.DryRun {
		printWarnings(cmd, receipt.WarningDetails...)
		return printPreview(cmd, receipt, config.Plugins)
	}
	_, _ = c.Names.File() // reading takes a retracted list's names off the disk, and lists of people report a failure
	printWarnings(cmd, receipt.WarningDetails...)
	err = warnOfUndone(cmd, before, c.Log.View())
	if err != nil {
		return err
	}
	return offline.Summarise(cmd.ErrOrStderr(), c.Log.View(), before.Seq(), config.Plugins.Source)
}
