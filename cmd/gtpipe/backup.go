package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/signing"
	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/backup"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/warning"
)

// sourceAndTarget returns a command's first argument, and its second argument or else the value of a flag.
func sourceAndTarget(args []string, source, flag, flagValue string) (from, to string, err error) {
	switch {
	case len(args) == 0:
		return "", "", usagef("missing %s", source)
	case len(args) > 2 || len(args) == 2 && flagValue != "":
		return "", "", usagef("unexpected argument %q", args[len(args)-1])
	case len(args) == 2:
		return args[0], args[1], nil
	case flagValue == "":
		return "", "", usagef("missing %s", flag)
	}
	return args[0], flagValue, nil
}

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup LOG --out FILE",
		Short: "Write one file with a cohort's log and names",
		Long: `Backup verifies a log, and writes it with its names and phone numbers to one file,
which restore takes back. The file has no tokens and no signing key.

For a cohort of a running daemon, an admin gets the same file from
GET /v1/cohorts/COHORT/backup.`,
		Example: "  gtpipe backup school.log --out school.backup",
	}
	out := cmd.Flags().String("out", "", "the `file` to write, or - for standard output; it may also follow LOG")
	force := cmd.Flags().Bool("force", false, "replace the file if it is there")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		log, file, err := sourceAndTarget(args, "LOG", "--out FILE", *out)
		if err != nil {
			return err
		}
		if sameFile(file, names.Path(log)) {
			return fmt.Errorf("%s is the log's names file and will not be overwritten; name another file", file)
		}
		info, err := os.Stat(file)
		if err == nil && info.Mode().IsRegular() && info.Size() > 0 && !*force {
			return fmt.Errorf("%s is there already; name another file, or replace it with --force", file)
		}
		return writeBackup(cmd, log, file)
	}
	return cmd
}

func writeBackup(cmd *cobra.Command, path, out string) error {
	// The open log keeps writers away, so the log and the names are of the same moment.
	log, err := eventlog.OpenReadOnly(path)
	if errors.Is(err, eventlog.ErrInUse) {
		return fmt.Errorf("%s: %w; if that is gtpipe serve, ask it: curl -f -o FILE http://127.0.0.1:8377/v1/cohorts/COHORT/backup", path, eventlog.ErrInUse)
	}
	if err != nil {
		return err
	}
	defer log.Close()
	report, err := eventlog.Verify(cmd.Context(), path, eventlog.VerifyOptions{})
	if err != nil {
		return err
	}
	if !report.OK {
		return fmt.Errorf("%s does not verify, so no backup of it could be restored: %w", path, report.Faults[0])
	}
	file, err := names.OpenReadOnly(path, log.View()).File()
	kept := &file
	if errors.Is(err, names.ErrUnavailable) {
		printWarnings(cmd, warning.New(warning.NamesUnavailable, warning.Subjects{}, "the backup has only the log, since %v", err))
		kept = nil
	} else if err != nil {
		return err
	}
	_ = atomicfile.RemoveLeftovers(out) // a killed backup has names in it; writing reports a folder that cannot be used
	err = writeOutput(cmd, out, func(w io.Writer) error { return backup.Write(w, path, kept) })
	if err == nil {
		cmd.PrintErrf("backed up; log head %s at event %d\n", report.Head.Hash, report.Head.Seq)
	}
	return err
}

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE --log LOG",
		Short: "Take a cohort's log and names back from a backup",
		Long: `Restore verifies the log in a backup, and puts the log and its names in place.
LOG may be a folder, such as a daemon's, in which the log gets the name that it had.
The daemon need not stop.

With --force, a log that is there is replaced, and kept as LOG.replaced. Names that
it has erased since the backup stay erased.`,
		Example: "  gtpipe restore school.backup --log school.log\n  gtpipe restore school.backup --log data --force",
	}
	log := cmd.Flags().String("log", "", "the log's `file`, or its folder; it may also follow FILE")
	force := cmd.Flags().Bool("force", false, "replace the log if it is there")
	key := cmd.Flags().String("sign-key", "", "sign any erasures that are added to the log with the private key in this `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, target, err := sourceAndTarget(args, "FILE", "--log LOG", *log)
		if err != nil {
			return err
		}
		opts := backup.Options{Log: target, Replace: *force, Writing: eventlog.Options{Software: software()}}
		opts.Writing.Signer, err = signing.ReadPrivate(*key)
		if err != nil {
			return err
		}
		restored, err := backup.Restore(cmd.Context(), file, opts)
		if errors.Is(err, backup.ErrOccupied) {
			return fmt.Errorf("%w; name another log, or replace it with --force", err)
		}
		if err != nil {
			return err
		}
		printWarnings(cmd, restored.Warnings...)
		if len(restored.Erased) > 0 {
			cmd.PrintErrf("erased again, as after the backup: the names of %s\n", phrase.IDs(restored.Erased))
		}
		if restored.Replaced != "" {
			cmd.PrintErrf("the log that was there is kept as %s\n", restored.Replaced)
		}
		cmd.PrintErrf("restored %s; log head %s at event %d\n", restored.Log, restored.Head.Hash, restored.Head.Seq)
		return nil
	}
	return cmd
}
