package stages

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

func (in *intake) stageConventions() error {
	if in.Conventions == nil {
		return nil
	}
	current, err := cohort.Conventions(in.view)
	if err == nil && !slices.Equal(current, in.Conventions) {
		in.before = append(in.before, event{input.Undated, eventlog.NewConventions(in.Actor, in.Conventions)})
	}
	return err
}
