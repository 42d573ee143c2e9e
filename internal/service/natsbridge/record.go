package natsbridge

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/eventlog"
)

// errOvertaken means that a record is no longer as it was read.
var errOvertaken = errors.New("the cohort was released, or claimed by another daemon")

// owner identifies a daemon. A cohort belongs to a Folder, and outlives the Process.
type owner struct {
	Folder  string `json:"folder"`
	Process string `json:"process"`
	// Place is the host and path, for people to read.
	Place string `json:"place"`
}

// record is what the broker knows of a cohort.
type record struct {
	// Owner is zero for a cohort that is new or released.
	Owner owner `json:"owner,omitzero"`
	// Consumer is the durable consumer that the owner takes inputs from.
	Consumer string `json:"consumer,omitempty"`
	// Head covers every acknowledged input and every published outcome. Only a
	// log that contains it may go on with the cohort.
	Head eventlog.Head `json:"head"`
	// Published is the last outcome known to be in the broker.
	Published uint64 `json:"published"`
}

// entry is a record at a revision of its key. Revision 0 means that there is none.
type entry struct {
	record
	bucket   jetstream.KeyValue
	key      string
	revision uint64
}

func (b *Broker) readEntry(ctx context.Context, cohort string) (*entry, error) {
	bucket, err := b.js.KeyValue(ctx, ownerBucket)
	if err != nil {
		return nil, err
	}
	e := &entry{bucket: bucket, key: token(cohort)}
	stored, err := bucket.Get(ctx, e.key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return e, nil
	} else if err != nil {
		return nil, err
	}
	e.revision = stored.Revision()
	if err := json.Unmarshal(stored.Value(), &e.record); err != nil {
		return nil, fmt.Errorf("key %s of bucket %s is not a cohort's record: %w", e.key, ownerBucket, err)
	}
	return e, nil
}

// swap replaces the record, unless anybody has written it since it was read.
func (e *entry) swap(ctx context.Context, next record) error {
	value, err := json.Marshal(next)
	if err != nil {
		return err
	}
	var revision uint64
	if e.revision == 0 {
		revision, err = e.bucket.Create(ctx, e.key, value)
	} else {
		revision, err = e.bucket.Update(ctx, e.key, value, e.revision)
	}
	if errors.Is(err, jetstream.ErrKeyExists) {
		return errOvertaken
	} else if err != nil {
		return fmt.Errorf("writing the cohort's record: %w", err)
	}
	e.record, e.revision = next, revision
	return nil
}

// running reports whether the owner is asking for inputs. It only keeps a
// cohort from being taken from a live daemon; safety rests on swap.
func (b *Broker) running(ctx context.Context, r record) (bool, error) {
	if r.Consumer == "" {
		return false, nil
	}
	consumer, err := b.js.Consumer(ctx, inputStream, r.Consumer)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		return false, nil
	}
	return err == nil && consumer.CachedInfo().NumWaiting > 0, err
}
