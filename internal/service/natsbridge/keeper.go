package natsbridge

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// keepAll gives each cohort a goroutine of its own, so that none holds up another.
func (b *bridge) keepAll(ctx context.Context, broker *Broker) {
	var keepers sync.WaitGroup
	var kept sync.Map
	for ok := true; ok; ok = sleep(ctx, tick) {
		for _, name := range b.cohorts() {
			if _, already := kept.LoadOrStore(name, true); !already {
				keepers.Go(func() {
					defer kept.Delete(name)
					b.keep(ctx, broker, name)
				})
			}
		}
	}
	keepers.Wait()
}

// keep serves a cohort whenever it may, until ctx ends or the cohort leaves the folder.
func (b *bridge) keep(ctx context.Context, broker *Broker, name string) {
	logger := b.daemon.Logger().With().Str("cohort", name).Logger()
	owned := b.metrics.owned.WithLabelValues(name)
	var retry retrier
	for ctx.Err() == nil {
		t, err := b.begin(ctx, broker, name, logger)
		if err == nil {
			b.warnings.set(name, "")
			logger.Info().Msg("cohort claimed on NATS")
			owned.Set(1)
			began := time.Now()
			err = t.run(ctx)
			owned.Set(0)
			if retry.reported = ""; time.Since(began) > longestRetry {
				retry.wait = 0
			}
		}
		if errors.Is(err, daemon.ErrNotFound) && len(b.Cohorts) == 0 {
			b.warnings.set(name, "")
			return
		}
		refused := errors.Is(err, errNotOurs)
		if refused {
			b.warnings.set(name, refusedWarning+err.Error())
		} else if retry.wait > 0 && ctx.Err() == nil {
			b.warnings.set(name, interruptedWarning)
		}
		retry.after(ctx, err, func() {
			if refused {
				logger.Error().Err(err).Msg("cohort refused on NATS")
			} else if !broker.conn.IsClosed() {
				logger.Error().Err(err).Msg("cohort interrupted on NATS")
			}
		})
		if !refused {
			// A stream may have been deleted. If this fails, so does the next attempt.
			_ = broker.provision(ctx)
		}
	}
}

// begin claims a cohort, and first creates one that is assigned and new.
func (b *bridge) begin(ctx context.Context, broker *Broker, name string, logger zerolog.Logger) (*tenure, error) {
	me, err := b.identity()
	if err != nil {
		return nil, err
	}
	c, err := b.daemon.Cohort(name)
	if errors.Is(err, daemon.ErrNotFound) && len(b.Cohorts) > 0 {
		if err := broker.reserve(ctx, name, me); err != nil {
			return nil, err
		}
		if err := b.daemon.Ensure(ctx, name, "nats", input.DefaultSettings()); err != nil {
			return nil, err
		}
		c, err = b.daemon.Cohort(name)
	}
	if err != nil {
		return nil, err
	}
	held, err := broker.claim(ctx, name, me, c.View, redeliverAfter)
	if err != nil {
		return nil, err
	}
	return &tenure{
		daemon: b.daemon, cohort: c, broker: broker, claim: held, logger: logger, warnings: &b.warnings,
		paused: b.metrics.paused.WithLabelValues(name), published: b.metrics.published,
	}, nil
}
