package natsbridge

import (
	"context"
	"errors"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

var errReplaced = errors.New("the cohort's log was replaced")

// tenure is the work on one cohort under one claim. Any trouble with the broker
// or the log ends it, and the next one begins with the checks of a claim.
type tenure struct {
	daemon    *daemon.Daemon
	cohort    *daemon.Cohort
	broker    *Broker
	claim     *claim
	logger    zerolog.Logger
	warnings  *warnings
	paused    prometheus.Gauge
	published *prometheus.CounterVec
}

func (t *tenure) run(ctx context.Context) error {
	if err := t.refuseMistaken(ctx); err != nil {
		return err
	}
	group, working := errgroup.WithContext(ctx)
	group.Go(func() error { return t.broker.consume(working, t.claim.consumer, t.handle, t.tidy) })
	group.Go(func() error { return t.announce(working) })
	group.Go(func() error { return t.claim.keepUp(working) })
	err := group.Wait()
	if ctx.Err() != nil {
		_ = t.claim.confirm(ctx, 0) // if it fails, the next claim records the head
	}
	return err
}

// confirm proves that the cohort is still ours, and its log still in the folder.
func (t *tenure) confirm(ctx context.Context) error {
	now, err := t.daemon.Cohort(t.cohort.Name())
	if err != nil {
		return err
	}
	if now != t.cohort {
		return errReplaced
	}
	return t.claim.confirm(ctx, 0)
}

// pause shows that an input cannot be logged, until resume.
func (t *tenure) pause() {
	t.warnings.set(t.cohort.Name(), pausedWarning)
	t.paused.Set(1)
}

func (t *tenure) resume() {
	t.warnings.set(t.cohort.Name(), "")
	t.paused.Set(0)
}

func (t *tenure) post(ctx context.Context, on lane, l letter) error {
	err := t.broker.post(ctx, l)
	if err == nil {
		t.published.WithLabelValues(t.cohort.Name(), string(on)).Inc()
	}
	return err
}
