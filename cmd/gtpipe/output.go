package main

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/files/callsfile"
	"github.com/gtpipe/gtpipe/warning"
)

// writeOutput writes to the file at path, or to standard output if there is none.
func writeOutput(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(cmd.OutOrStdout())
	}
	if err := checkOutput(path); err != nil {
		return err
	}
	return atomicfile.Write(path, write)
}

// checkOutput refuses a path that cannot be written, or that holds a log.
func checkOutput(path string) error {
	if path == "" || path == "-" {
		return nil
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if eventlog.LooksLikeLog(path) {
		return fmt.Errorf("%s is a log and will not be overwritten; name another file", path)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// writeCalls writes CSV, or a workbook if path ends in .xlsx.
func writeCalls(cmd *cobra.Command, path string, rounds iter.Seq2[calls.Round, error]) error {
	write := callsfile.Write
	if strings.EqualFold(filepath.Ext(path), ".xlsx") {
		write = callsfile.WriteXLSX
	}
	return writeOutput(cmd, path, func(w io.Writer) error { return write(w, rounds) })
}

func printWarnings(cmd *cobra.Command, warnings ...warning.Warning) {
	for _, w := range warnings {
		cmd.PrintErrln("warning:", w.Text)
	}
}

// warnIfUnsigned is for a command that is about to add to a log. key is the path of the signing key, or "".
func warnIfUnsigned(cmd *cobra.Command, view eventlog.View, key string) {
	last, err := view.Read(view.Seq())
	if err == nil && last.GetSignature() != nil && key == "" {
		printWarnings(cmd, warning.New(warning.Unsigned, warning.Subjects{}, "the log is signed, but without --sign-key what is added now will not be"))
	}
}
