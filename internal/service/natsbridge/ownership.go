package natsbridge

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// Status is what the broker knows of a cohort.
type Status struct {
	Cohort string `json:"cohort"`
	// Owner is the host and data folder, or empty if there is none.
	Owner   string `json:"owner"`
	Running bool   `json:"running"`
	// Waiting counts the inputs that are not yet acknowledged.
	Waiting uint64        `json:"waiting"`
	Head    eventlog.Head `json:"head"`
}

// Statuses returns, by name, every cohort that has had an owner or has inputs waiting.
func (b *Broker) Statuses(ctx context.Context) ([]Status, error) {
	waiting, err := b.waiting(ctx)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return []Status{}, nil
	} else if err != nil {
		return nil, err
	}
	bucket, err := b.js.KeyValue(ctx, ownerBucket)
	if err != nil {
		return nil, err
	}
	keys, err := bucket.Keys(ctx)
	if err != nil && !errors.Is(err, jetstream.ErrNoKeysFound) {
		return nil, err
	}
	for _, key := range keys {
		waiting[cohortOf(key)] += 0
	}
	statuses := []Status{}
	for _, name := range slices.Sorted(maps.Keys(waiting)) {
		s := Status{Cohort: name, Waiting: waiting[name]}
		// A sender may have made up a name that is not a key either.
		if daemon.CheckName(name) == nil {
			e, err := b.readEntry(ctx, name)
			if err != nil {
				return nil, err
			}
			s.Owner, s.Head = e.Owner.Place, e.Head
			if s.Running, err = b.running(ctx, e.record); err != nil {
				return nil, err
			}
		}
		statuses = append(statuses, s)
	}
	return statuses, nil
}

func (b *Broker) waiting(ctx context.Context) (map[string]uint64, error) {
	stream, err := b.js.Stream(ctx, inputStream)
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(inputLane.subject("*", "*")))
	if err != nil {
		return nil, err
	}
	waiting := make(map[string]uint64)
	for subject, n := range info.State.Subjects {
		cohort, _ := split(subject)
		waiting[cohort] += n
	}
	return waiting, nil
}

// Owned reports whether any data folder owns the cohort.
func (b *Broker) Owned(ctx context.Context, cohort string) (bool, error) {
	e, err := b.readEntry(ctx, cohort)
	return err == nil && e.Owner != owner{}, err
}

// Release frees a cohort whose daemon is not running, and returns the head
// that the next owner's log must contain. With forget any log will do, and its
// outcomes are published from the first.
func (b *Broker) Release(ctx context.Context, cohort string, forget bool) (eventlog.Head, error) {
	e, err := b.readEntry(ctx, cohort)
	if errors.Is(err, jetstream.ErrBucketNotFound) || err == nil && e.revision == 0 {
		return eventlog.Head{}, fmt.Errorf("no daemon has ever owned cohort %q on this broker; see gtpipe nats status", cohort)
	} else if err != nil {
		return eventlog.Head{}, err
	}
	if running, err := b.running(ctx, e.record); err != nil {
		return eventlog.Head{}, err
	} else if running {
		return eventlog.Head{}, fmt.Errorf("the daemon on %s is still serving cohort %q; stop it, or move the log out of its folder", e.Owner.Place, cohort)
	}
	var next record
	if !forget {
		next.Head, next.Published = e.Head, e.Published
	}
	return next.Head, b.handOver(ctx, e, next)
}
