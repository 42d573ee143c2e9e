// Package fileoptions connects the options for reading a file with a cohort's log.
// The command line and the daemon both read files through it.
package fileoptions

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// Inform adds to the options what a log knows: the cohort's conventions, pools and people,
// and whether its files are read strictly.
func Inform(opts *table.Options, view eventlog.View) (err error) {
	opts.Known = cohort.Known(view)
	opts.Conventions, err = cohort.Conventions(view)
	if err != nil {
		return err
	}
	opts.Strict, err = cohort.StrictFiles(view)
	return err
}

// RealPeople returns the ids that the user has declared to be people, although they look like fillers of empty slots.
func RealPeople(opts table.Options) []string {
	opts, _ = opts.For(input.Pools) // reading has reported any error
	return opts.RealPeople
}
