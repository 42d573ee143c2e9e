// Package offline drives one cohort's pipeline to the end of its work, for the
// commands that finish rather than serve.
package offline

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// Config says how a cohort is logged and decoded.
type Config struct {
	Log      eventlog.Options
	Plugins  host.Config
	Progress func(stages.Progress)
}

// Cohort is an open log with its pipeline, which stops at the first failed round.
type Cohort struct {
	*pipeline.Pipeline
	Log   *eventlog.Log
	Names *names.Store
	// scratch is the folder to remove on Close, if any.
	scratch string
}

// Open opens or creates the log at path.
func Open(path string, config Config) (*Cohort, error) {
	log, err := eventlog.Open(path, config.Log)
	if err != nil {
		return nil, err
	}
	p, err := pipeline.Start(pipeline.Config{Cohort: filepath.Base(path), Config: stages.Config{
		Log: log, Plugins: config.Plugins, Software: config.Log.Software, StopOnFailure: true, Progress: config.Progress,
	}})
	if err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return &Cohort{Pipeline: p, Log: log, Names: names.Open(log)}, nil
}

// Scratch opens a new log in a temporary folder, without fsync. Close removes it.
func Scratch(config Config) (*Cohort, error) {
	dir, err := os.MkdirTemp("", "gtpipe-scratch-")
	if err != nil {
		return nil, err
	}
	config.Log.Scratch = true
	c, err := Open(filepath.Join(dir, "scratch.log"), config)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	c.scratch = dir
	return c, nil
}

// Feed submits tables, and settings unless they are nil, and waits until every
// round that has results is decoded.
func (c *Cohort) Feed(ctx context.Context, settings *input.Settings, tables ...*input.Table) error {
	if _, err := c.Submit(ctx, stages.Submission{Settings: settings, Tables: tables, CloseAll: true}); err != nil {
		return err
	}
	return c.Wait(ctx)
}

// Calls returns the standing calls of every round.
func (c *Cohort) Calls() ([]calls.Round, error) {
	var rounds []calls.Round
	for round, err := range c.Pipeline.Calls() {
		if err != nil {
			return nil, err
		}
		rounds = append(rounds, round)
	}
	return rounds, nil
}

// Close stops the pipeline and closes the log.
func (c *Cohort) Close() error {
	err := errors.Join(c.Pipeline.Close(), c.Log.Close())
	if c.scratch != "" {
		err = errors.Join(err, os.RemoveAll(c.scratch))
	}
	return err
}
