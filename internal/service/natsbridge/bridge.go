// Package natsbridge joins a daemon to NATS JetStream: inputs come from a work
// queue, and outcomes, receipts and dead letters go to streams.
//
// A cohort belongs to one data folder, by a record in a key-value bucket that
// is only ever replaced by compare-and-swap. The owner swaps it before it takes
// an input, before it acknowledges one and before it publishes an outcome, each
// time with its log's head. So a daemon that has lost a cohort can do none of
// these, and a log that lacks any of them cannot claim it. No clock is trusted.
package natsbridge

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

const (
	// tick is how often new cohorts are looked for, and the shortest wait before a retry.
	tick         = 200 * time.Millisecond
	longestRetry = 3 * time.Second
	// farewell is how long a stopping daemon may try to record its last heads.
	farewell = 2 * time.Second

	// redeliverAfter is how long the broker waits for a sign of life about an input.
	redeliverAfter = 30 * time.Second
	sweepEvery     = time.Hour
	// strayAfter is how long an object may be stored before its input is sent.
	strayAfter = 24 * time.Hour
)

// Config describes a bridge.
type Config struct {
	Address Address
	// Cohorts are the ones to own, and to create if they are new to the broker.
	// With none, the daemon owns whatever is in its folder.
	Cohorts []string
}

type bridge struct {
	Config
	daemon   *daemon.Daemon
	metrics  metrics
	warnings warnings
	// identity is who the daemon is. It fails while a new folder cannot be written.
	identity func() (owner, error)
}

// Run serves a daemon's cohorts over NATS until ctx ends, and waits for a broker
// that is away. It fails only if the address's files cannot be read at the start.
func (c Config) Run(ctx context.Context, d *daemon.Daemon) error {
	if _, err := c.Address.options(); err != nil {
		return err
	}
	b := &bridge{Config: c, daemon: d, identity: identify(d.Dir())}
	b.metrics = newMetrics(d.Metrics(), b.cohorts)
	d.WarnWith(func() map[string]string { return b.warnings.of(b.cohorts()) })
	logger := d.Logger().With().Stringer("broker", c.Address).Logger()
	var retry retrier
	for ctx.Err() == nil {
		err := b.connect(ctx, func(broker *Broker) {
			retry = retrier{}
			b.warnings.setUnreachable(false)
			logger.Info().Msg("broker connected")
			if broker.exposed() {
				logger.Warn().Msg("health data crosses the network in the clear; have the broker demand TLS")
			}
		})
		b.warnings.setUnreachable(ctx.Err() == nil)
		retry.after(ctx, err, func() { logger.Error().Err(err).Msg("broker unreachable; inputs and outcomes wait") })
	}
	return nil
}

// cohorts returns the names of the cohorts that the daemon should own.
func (b *bridge) cohorts() []string {
	if len(b.Cohorts) > 0 {
		return b.Cohorts
	}
	return b.daemon.Names()
}

func identify(dir string) func() (owner, error) {
	host, _ := os.Hostname() // both are only for people to read
	path, _ := filepath.Abs(dir)
	me := owner{Process: rand.Text(), Place: host + ":" + path}
	var mu sync.Mutex
	return func() (_ owner, err error) {
		mu.Lock()
		defer mu.Unlock()
		if me.Folder == "" {
			me.Folder, err = folderID(dir)
		}
		return me, err
	}
}

// connect serves the cohorts for as long as one connection lasts.
func (b *bridge) connect(ctx context.Context, ready func(*Broker)) error {
	broker, err := Dial(b.Address, func(err error) { b.daemon.Logger().Warn().Err(err).Msg("broker complains") })
	if err != nil {
		return err
	}
	defer broker.Close()
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	go func() {
		select {
		case <-broker.closed:
			end(fmt.Errorf("the connection was lost: %w", cmp.Or(broker.conn.LastError(), os.ErrClosed)))
		case <-ctx.Done():
			// Closing frees the calls that take no context.
			time.AfterFunc(farewell, broker.Close)
		}
	}()
	if err := broker.provision(ctx); err != nil {
		return err
	}
	b.metrics.connected.Set(1)
	defer b.metrics.connected.Set(0)
	ready(broker)
	var working sync.WaitGroup
	working.Go(func() { b.sweep(ctx, broker) })
	b.keepAll(ctx, broker)
	working.Wait()
	return context.Cause(ctx)
}

func (b *bridge) sweep(ctx context.Context, broker *Broker) {
	for ok := true; ok; ok = sleep(ctx, sweepEvery) {
		if err := broker.sweepUploads(ctx, strayAfter); err != nil && ctx.Err() == nil {
			b.daemon.Logger().Warn().Err(err).Msg("stray uploads not swept")
		}
	}
}

// retrier spaces out attempts, and reports a trouble once however long it lasts.
type retrier struct {
	wait     time.Duration
	reported string
}

func (r *retrier) after(ctx context.Context, err error, report func()) {
	if ctx.Err() == nil && err.Error() != r.reported {
		r.reported = err.Error()
		report()
	}
	r.wait = min(max(tick, r.wait*3/2), longestRetry)
	sleep(ctx, r.wait)
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
