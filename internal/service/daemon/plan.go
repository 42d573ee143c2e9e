package daemon

import (
	"context"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/service/effects"
	"github.com/gtpipe/gtpipe/internal/service/fileoptions"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// Plan plans a round's pools and logs nothing.
func (r *Reading) Plan(ctx context.Context, req planner.Request) (*planner.Plan, error) {
	return aside(ctx, r.cohort, func(plugins *host.Host) (*planner.Plan, error) { return planner.Make(ctx, r.View, plugins, req) })
}

// Preview says what the write of a dry run would change.
func (c *Cohort) Preview(ctx context.Context, dryRun stages.Receipt) (*effects.Effects, error) {
	leave, err := enter(ctx, c.planning)
	if err != nil {
		return nil, err
	}
	defer leave()
	return effects.Of(ctx, dryRun, c.daemon.pluginsOf(c.name))
}

// aside does one job at a time with denoisers of its own, so that decoding goes on meanwhile.
func aside[T any](ctx context.Context, c *Cohort, work func(*host.Host) (T, error)) (none T, err error) {
	leave, err := enter(ctx, c.planning)
	if err != nil {
		return none, err
	}
	defer leave()
	plugins := host.New(c.daemon.pluginsOf(c.name))
	defer plugins.Close()
	return work(plugins)
}

// Present reads the register of a date, for planner.Request.Present. It also returns the warnings of the reading.
func (c *Cohort) Present(ctx context.Context, date input.Day, u Upload, body *Body) ([]string, []warning.Warning, error) {
	leave, err := enter(ctx, c.uploading)
	if err != nil {
		return nil, nil, err
	}
	defer leave()
	u.Kind, u.Read.OnlyPresent, u.Read.PresentOn = input.People, true, date
	if err := fileoptions.Inform(&u.Read, c.View()); err != nil {
		return nil, nil, err
	}
	t, report, err := c.read(ctx, u, body)
	if err != nil {
		return nil, nil, err
	}
	if t.Len() == 0 {
		return nil, nil, input.Errorf(report.File, 0, "nobody is on the list of those present")
	}
	return t.PersonIDs, report.WarningDetails, nil
}
