package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/warning"
)

// readNames returns the names of the log at path as that log stands, whatever --at says, so that every
// erasure holds. If the names are unavailable, readNames warns and returns an empty book.
func readNames(cmd *cobra.Command, path string) (directory.Book, error) {
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	book, err := names.OpenReadOnly(path, log.View()).Book()
	if errors.Is(err, names.ErrUnavailable) {
		printWarnings(cmd, warning.New(warning.NamesUnavailable, warning.Subjects{}, "%v", err))
		return book, nil
	}
	return book, err
}
