package natsbridge

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/eventlog"
)

// errNotOurs is wrapped by the reason why a daemon must leave a cohort alone.
var errNotOurs = errors.New("this daemon takes no inputs for it from NATS and publishes none of its outcomes")

// claim is a daemon's hold on a cohort. It is safe for concurrent use.
type claim struct {
	view     func() eventlog.View
	consumer jetstream.Consumer

	mu    sync.Mutex
	entry *entry
}

// claim takes a cohort for the log that view shows, or says why it must not.
func (b *Broker) claim(ctx context.Context, cohort string, me owner, view func() eventlog.View, ackWait time.Duration) (*claim, error) {
	e, err := b.readEntry(ctx, cohort)
	if err != nil {
		return nil, err
	}
	if err := b.checkOwner(ctx, cohort, e.record, me); err != nil {
		return nil, err
	}
	if err := checkHistory(cohort, e.Head, view()); err != nil {
		return nil, err
	}
	// Each claim has a consumer of its own, and a work queue allows one for a
	// subject. So an earlier owner that wakes has nothing left to pull from.
	name := token(cohort) + "~" + rand.Text()
	next := e.record
	next.Owner, next.Consumer = me, name
	if next.Head, err = view().Head(); err != nil {
		return nil, err
	}
	if err := b.handOver(ctx, e, next); err != nil {
		return nil, err
	}
	consumer, err := b.js.CreateConsumer(ctx, inputStream, jetstream.ConsumerConfig{
		Durable: name, FilterSubject: inputLane.subject(cohort, "*"), AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait,
		// With more in flight, a redelivered input would come after later ones.
		MaxAckPending: 1,
	})
	if err != nil {
		return nil, fmt.Errorf("creating the cohort's consumer: %w", err)
	}
	return &claim{view: view, consumer: consumer, entry: e}, nil
}

// reserve takes a cohort that has no history yet, so that its log may be created.
func (b *Broker) reserve(ctx context.Context, cohort string, me owner) error {
	e, err := b.readEntry(ctx, cohort)
	if err != nil {
		return err
	}
	if err := b.checkOwner(ctx, cohort, e.record, me); err != nil {
		return err
	}
	if e.Head.Seq > 0 {
		return fmt.Errorf("the cohort has a history of %d events, and its log is not in the data folder, so %w; put %s.log there", e.Head.Seq, errNotOurs, cohort)
	}
	return e.swap(ctx, record{Owner: me})
}

func (b *Broker) checkOwner(ctx context.Context, cohort string, r record, me owner) error {
	switch r.Owner.Folder {
	case "":
		return nil
	case me.Folder:
	default:
		return fmt.Errorf("the cohort belongs to another data folder, on %s, so %w; to move it here, stop that daemon, bring its log, and run: gtpipe nats release %s",
			r.Owner.Place, errNotOurs, cohort)
	}
	if r.Owner.Process == me.Process {
		return nil
	}
	running, err := b.running(ctx, r)
	if running {
		return fmt.Errorf("a daemon on %s is still connected for this data folder or an image of its disk, so %w until that one is gone", r.Owner.Place, errNotOurs)
	}
	return err
}

// checkHistory refuses a log that does not contain the recorded head.
func checkHistory(cohort string, recorded eventlog.Head, view eventlog.View) error {
	if recorded.Seq == 0 {
		return nil
	}
	own, err := view.At(recorded.Seq).Head()
	if err != nil || own == recorded {
		return err
	}
	return fmt.Errorf("the cohort's history has reached event %d (%.16s), which this log does not contain, so %w; bring the current log, or if that is lost run: gtpipe nats release %s --forget",
		recorded.Seq, recorded.Hash, errNotOurs, cohort)
}

// handOver swaps the record and deletes the consumers of earlier claims. They
// are listed first, so that a daemon which stalls here cannot hit a later one.
func (b *Broker) handOver(ctx context.Context, e *entry, next record) error {
	stream, err := b.js.Stream(ctx, inputStream)
	if err != nil {
		return err
	}
	var earlier []string
	names := stream.ConsumerNames(ctx)
	for name := range names.Name() {
		if strings.HasPrefix(name, e.key+"~") {
			earlier = append(earlier, name)
		}
	}
	if err := names.Err(); err != nil {
		return err
	}
	if err := e.swap(ctx, next); err != nil {
		return err
	}
	for _, name := range earlier {
		if err := stream.DeleteConsumer(ctx, name); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return err
		}
	}
	return nil
}

// confirm proves that the cohort is still ours, and records the log's head. It
// also records an outcome as published, unless that is 0.
func (c *claim) confirm(ctx context.Context, published uint64) (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	next := c.entry.record
	next.Published = max(next.Published, published)
	if next.Head, err = c.view().Head(); err != nil {
		return err
	}
	// A swap that is cut off may still happen, which would leave our revision behind.
	return c.entry.swap(context.WithoutCancel(ctx), next)
}

func (c *claim) recorded() record {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.entry.record
}

// keepUp records the head as the log grows by other ways than NATS, so that a
// copy which lacks those events cannot take the cohort.
func (c *claim) keepUp(ctx context.Context) error {
	for {
		select {
		case <-c.view().At(c.recorded().Head.Seq).Outgrown():
		case <-ctx.Done():
			return ctx.Err()
		}
		if err := c.confirm(ctx, 0); err != nil {
			return err
		}
		sleep(ctx, tick)
	}
}
