package daemon

import (
	"context"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/action"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// Act is action.Log for a running cohort.
func (c *Cohort) Act(ctx context.Context, actor string, act input.Action) (stages.Receipt, error) {
	submit := func(ctx context.Context, sub stages.Submission) (stages.Receipt, error) {
		return c.submit(ctx, "action", sub)
	}
	return action.Log(ctx, c.View(), c.directory, submit, actor, act)
}

// Directory returns the names and phone numbers that are kept beside the log.
func (c *Cohort) Directory() *directory.Directory { return c.directory }

// keepNames stores the names that came with a list of people whose rows are logged.
func (c *Cohort) keepNames(taken *Taken) {
	changed, erased, err := c.directory.Add(taken.Report.Private)
	switch taken.Names = changed; {
	case err != nil:
		taken.Names = 0
		taken.Warn(warning.New(warning.NamesNotKept, warning.Subjects{File: taken.Report.File},
			"the rows are logged, but the names and phone numbers were not kept (%v); send the file again", err))
	case len(erased) > 0:
		taken.Warn(warning.New(warning.NamesErased, warning.Subjects{File: taken.Report.File, People: erased},
			"not kept, as they were erased for good: the names and phone numbers of %s", phrase.IDs(erased)))
	}
}

// warm reads what the first views of a long log would otherwise wait for.
// Whoever needs it next meets any error again.
func (c *Cohort) warm() {
	view := c.View()
	today, _ := cohort.Today(view)
	_, _ = cases.Read(view, today)
	if c.life.Err() == nil {
		_, _ = cohort.People(view, input.LastDay)
	}
}
