package offline

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// Inform gives options of reading what a log knows: the cohort's conventions, pools and people.
func Inform(opts *table.Options, view eventlog.View) (err error) {
	opts.Known = cohort.Known(view)
	opts.Conventions, err = cohort.Conventions(view)
	return err
}

// RealPeople returns the ids that the options excuse in a layout.
func RealPeople(opts table.Options) []string {
	opts, _ = opts.For(input.Pools) // reading has reported any error
	return opts.RealPeople
}
