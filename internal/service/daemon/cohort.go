package daemon

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// Cohort is one open log with its pipeline. It is safe for concurrent use.
type Cohort struct {
	name     string
	daemon   *Daemon
	log      *eventlog.Log
	names    *names.Store
	pipeline *pipeline.Pipeline
	logger   zerolog.Logger

	// uploading and planning each hold a token while one such job runs.
	uploading, planning chan struct{}

	lastReading atomic.Pointer[Reading]

	life     context.Context
	stop     context.CancelFunc
	watching sync.WaitGroup
	timer    roundTimer
	// stalled is what the patrol last logged.
	stalled bool
}

func (d *Daemon) startCohort(name string) (*Cohort, error) {
	log, err := eventlog.Open(d.logPath(name), d.config.Log)
	if err != nil {
		return nil, err
	}
	c := &Cohort{
		name: name, daemon: d, log: log, names: names.Open(log), logger: d.Logger().With().Str("cohort", name).Logger(),
		uploading: make(chan struct{}, 1), planning: make(chan struct{}, 1),
	}
	c.pipeline, err = pipeline.Start(pipeline.Config{Cohort: name, Config: stages.Config{
		Log: log, Plugins: d.pluginsOf(name), Software: d.config.Log.Software, Progress: c.timer.note,
	}})
	if err != nil {
		return nil, errors.Join(err, log.Close())
	}
	c.life, c.stop = context.WithCancel(d.life)
	d.metrics.begin(name)
	opened := log.View().Seq()
	c.logger.Info().Uint64("seq", opened).Msg("cohort open")
	c.watching.Go(func() { c.watch(opened) })
	c.watching.Go(c.warm)
	c.pipeline.Resume()
	return c, nil
}

// pluginsOf logs what a cohort's denoisers print. They are never sent ids.
func (d *Daemon) pluginsOf(name string) host.Config {
	config := d.config.Plugins
	config.Output = func(denoiser, line string) {
		d.Logger().Info().Str("cohort", name).Str("denoiser", denoiser).Str("text", line).Msg("denoiser printed")
	}
	return config
}

func (c *Cohort) close() error {
	c.stop()
	err := c.pipeline.Close()
	c.watching.Wait()
	return errors.Join(err, c.log.Close())
}

// Name returns the cohort's name.
func (c *Cohort) Name() string { return c.name }

// View returns the log as it stands. See Current for one that waits for decoding.
func (c *Cohort) View() eventlog.View { return c.log.View() }

// CloseRound has a round decoded though results are missing.
func (c *Cohort) CloseRound(ctx context.Context, actor string, date input.Day) (stages.Receipt, error) {
	return c.submit(ctx, "close", stages.Submission{Actor: actor, Close: []input.Day{date}})
}

// Retry has a round decoded again though its inputs are the same.
func (c *Cohort) Retry(ctx context.Context, actor string, date input.Day) (stages.Receipt, error) {
	return c.submit(ctx, "retry", stages.Submission{Actor: actor, Retry: []input.Day{date}})
}

// Retract takes a batch, an action or an invitation out of force.
func (c *Cohort) Retract(ctx context.Context, actor string, batch uint64, reason string) (stages.Receipt, error) {
	if batch == 0 {
		return stages.Receipt{}, input.Errorf("", 0, "there is no batch 0; a receipt gives that number to an upload that logged nothing")
	}
	receipt, err := c.submit(ctx, "retraction", stages.Submission{Actor: actor, Retract: batch, Reason: reason})
	if err == nil {
		_, _ = c.names.File() // reading takes a retracted list's names off the disk, and views report a failure
	}
	return receipt, err
}

func (c *Cohort) submit(ctx context.Context, what string, sub stages.Submission) (stages.Receipt, error) {
	sub = underTerms(ctx, sub)
	receipt, err := c.pipeline.Submit(ctx, sub)
	// What went into a log that has been replaced must not be acknowledged.
	if now, _ := c.daemon.Cohort(c.name); now != c {
		receipt, err = stages.Receipt{}, unavailable(c.name, pipeline.ErrClosed)
	}
	c.noteInput(what, sub, receipt, err)
	return receipt, err
}

// enter takes a token of a semaphore, and returns the function that gives it back.
func enter(ctx context.Context, tokens chan struct{}) (leave func(), err error) {
	select {
	case tokens <- struct{}{}:
		return func() { <-tokens }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
