package daemon

import (
	"context"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Plan plans a round's pools and logs nothing. It starts a denoiser of its own,
// so decoding goes on meanwhile.
func (r *Reading) Plan(ctx context.Context, req planner.Request) (*planner.Plan, error) {
	c := r.cohort
	leave, err := enter(ctx, c.planning)
	if err != nil {
		return nil, err
	}
	defer leave()
	plugins := host.New(c.daemon.pluginsOf(c.name))
	defer plugins.Close()
	return planner.Make(ctx, r.View, plugins, req)
}

// Present reads a list of people, for planner.Request.Present.
func (c *Cohort) Present(ctx context.Context, u Upload, body *Body) ([]string, error) {
	leave, err := enter(ctx, c.uploading)
	if err != nil {
		return nil, err
	}
	defer leave()
	u.Kind, u.Read.OnlyPresent = input.People, true
	t, report, err := c.read(ctx, u, body)
	if err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, input.Errorf(report.File, 0, "nobody is on the list of those present")
	}
	return t.PersonIDs, nil
}
