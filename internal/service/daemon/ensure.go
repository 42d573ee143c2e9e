package daemon

import (
	"context"
	"errors"
	"io/fs"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/stages"
)

// Ensure creates a cohort if there is none. Unlike Configure, it leaves alone
// the settings of one that somebody else has just created.
func (d *Daemon) Ensure(ctx context.Context, name, actor string, settings input.Settings) error {
	_, err := d.Cohort(name)
	if errors.Is(err, ErrNotFound) {
		_, err = d.create(ctx, name, stages.Submission{Actor: actor, Settings: &settings})
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}
