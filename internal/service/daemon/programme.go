package daemon

import (
	"context"
	"errors"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/service/action"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/stages"
)

// Act is action.Log for a running cohort.
func (c *Cohort) Act(ctx context.Context, actor string, act input.Action) (stages.Receipt, error) {
	submit := func(ctx context.Context, sub stages.Submission) (stages.Receipt, error) {
		return c.submit(ctx, "action", sub)
	}
	return action.Log(ctx, c.View(), c.names, submit, actor, act)
}

// Names returns the names and phone numbers that are kept beside the log.
func (c *Cohort) Names() *names.Store { return c.names }

// warm reads what the first views of a long log would otherwise wait for.
// Whoever needs it next meets any error again.
func (c *Cohort) warm() {
	_, err := c.names.Book() // this also rewrites a file that has names which the log has erased
	if errors.Is(err, names.ErrUnavailable) {
		c.logger.Warn().Msg("names unavailable, as the names file is damaged or another log's")
	}
	view := c.View()
	today, _ := cohort.Today(view)
	_, _ = cases.Read(view, today)
	if c.life.Err() == nil {
		_, _ = cohort.People(view, input.LastDay)
	}
}
