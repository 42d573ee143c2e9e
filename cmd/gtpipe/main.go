// Command gtpipe decodes pooled tests and keeps every step in a checkable log.
//
// Each command's file holds its flags and help, checks the arguments, calls the
// packages that do the work, and prints what they return.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/plugins/builtin"
)

// Exit statuses.
const (
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	builtin.ServeIfAsked()
	os.Exit(execute())
}

func execute() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	root := newRoot()
	started := false
	noteStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "gtpipe:", err)
	if !started || errors.As(err, new(usageError)) {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailed
}

func newRoot() *cobra.Command {
	root := newGroup("gtpipe", "Find who is probably infected from few pooled tests")
	root.Example = "  gtpipe demo\n  gtpipe run examples/school --log school.log"
	root.Version = version()
	root.SetVersionTemplate("gtpipe {{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	section := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	section("For labs and coordinators:", newRunCommand(), newDesignCommand(), newInvitationsCommand(), newBudgetCommand(),
		newConvertCommand(), newConventionsCommand(),
		newPeopleCommand(), newCasesCommand(), newActCommand(), newRetractCommand(), newReportCommand(), newQualityCommand(), newEraseCommand())
	section("For operators:", newServeCommand(), newTokenCommand(), newNATSCommand(), newKeygenCommand(), newBackupCommand(), newRestoreCommand())
	section("For auditors:", newVerifyCommand(), newReplayCommand(), newExplainCommand(), newTimelineCommand(), newLogCommand())
	section("For researchers:", newDemoCommand(), newSimulateCommand(), newScoreCommand(), newExperimentCommand(), newPluginCommand())
	return root
}

// noteStart makes every command set *started when its work begins. An error
// before that is one of cobra's, about flags or arguments.
func noteStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return run(c, args)
		}
	}
	for _, sub := range cmd.Commands() {
		noteStart(sub, started)
	}
}
