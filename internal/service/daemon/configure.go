package daemon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/stages"
)

// Configure gives a cohort its settings for the rounds from a date on, or for
// all if that is Undated. It creates the cohort if there is none, unless the
// settings are refused.
func (d *Daemon) Configure(ctx context.Context, name, actor string, settings input.Settings, from input.Day) (receipt stages.Receipt, created bool, err error) {
	sub := stages.Submission{Actor: actor, Settings: &settings, SettingsFrom: from}
	if _, err = d.Cohort(name); errors.Is(err, ErrNotFound) && !TermsOf(ctx).DryRun {
		if receipt, err = d.create(ctx, name, sub); err != nil && !errors.Is(err, fs.ErrExist) {
			return receipt, false, err
		}
		created = err == nil
	}
	c, err := d.Cohort(name)
	if err != nil || created {
		return receipt, created, err
	}
	receipt, err = c.submit(ctx, "settings", sub)
	return receipt, false, err
}

// create makes the log out of sight and moves it into place, so that no cohort
// is ever there without its settings. It returns fs.ErrExist if it lost a race.
func (d *Daemon) create(ctx context.Context, name string, sub stages.Submission) (stages.Receipt, error) {
	for _, other := range d.Names() {
		if other != name && strings.EqualFold(other, name) {
			return stages.Receipt{}, fmt.Errorf("creating cohort %q %w: there is one named %q", name, stages.ErrConflict, other)
		}
	}
	dir, err := os.MkdirTemp(d.scratchDir(), "new-")
	if err != nil {
		return stages.Receipt{}, cannotWrite(err)
	}
	defer os.RemoveAll(dir)
	draft := filepath.Join(dir, name+logSuffix)
	log, err := eventlog.Open(draft, d.config.Log)
	if err != nil {
		return stages.Receipt{}, cannotWrite(err)
	}
	// Settings start no round, so the first stage is all that a new log needs.
	receipt, err := stages.New(stages.Config{Log: log, Plugins: d.pluginsOf(name)}).Ingest(ctx, sub)
	err = errors.Join(err, log.Close())
	if err != nil {
		return stages.Receipt{}, err
	}

	s := d.slot(name)
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, err := os.Lstat(d.logPath(name)); err == nil {
		return stages.Receipt{}, fs.ErrExist
	}
	if err := os.Rename(draft, d.logPath(name)); err != nil {
		return stages.Receipt{}, cannotWrite(err)
	}
	if err := atomicfile.SyncFolder(d.config.Dir); err != nil {
		// Inputs that were acknowledged later could vanish with the log's name.
		return stages.Receipt{}, cannotWrite(errors.Join(err, os.Remove(d.logPath(name))))
	}
	d.Logger().Info().Str("cohort", name).Str("actor", sub.Actor).Stringer("settings", sub.Settings).Msg("cohort created")
	return receipt, nil
}

func cannotWrite(cause error) error { return fmt.Errorf("%w: %w", eventlog.ErrWrite, cause) }
