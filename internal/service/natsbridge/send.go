package natsbridge

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// Input is a file for a cohort, of any size.
type Input struct {
	Cohort, Kind string
	// Options has the names of daemon.UploadOptions.
	Options map[string][]string
	File    io.Reader
}

// Check refuses an input that its daemon would, whatever the file holds.
func (in Input) Check() error {
	_, err := readOptions(in.Options)
	return errors.Join(daemon.CheckName(in.Cohort), CheckKind(in.Kind), err)
}

// Sent is an input that the broker has stored.
type Sent struct {
	// Seq is the input's place in the stream.
	Seq uint64

	broker  *Broker
	id      string
	replies chan *nats.Msg
}

// Send returns once the broker has stored the input. With listen, the caller
// may go on to Await.
func (b *Broker) Send(ctx context.Context, in Input, listen bool) (*Sent, error) {
	sent := &Sent{broker: b, id: rand.Text(), replies: make(chan *nats.Msg, 1<<10)}
	if listen {
		for _, l := range []lane{receiptLane, deadLane} {
			if _, err := b.conn.ChanSubscribe(l.subject(in.Cohort, in.Kind), sent.replies); err != nil {
				return nil, err
			}
		}
	}
	// Once a daemon has set the broker up, a sender needs no right to do so.
	_, err := b.js.KeyValue(ctx, ownerBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		err = b.provision(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("asking the broker, which needs JetStream: %w", err)
	}
	m, err := b.pack(ctx, letter{subject: inputLane.subject(in.Cohort, in.Kind), id: sent.id, header: in.Options, body: in.File}, uploadBucket)
	if err != nil {
		return nil, fmt.Errorf("storing the file: %w", err)
	}
	ack, err := b.js.PublishMsg(ctx, m)
	if err != nil {
		return nil, fmt.Errorf("the broker did not confirm the input; send it again: %w", err)
	}
	sent.Seq = ack.Sequence
	return sent, nil
}

// Await returns the daemon's receipt as JSON, or an error with its reason for
// refusing the input.
func (s *Sent) Await(ctx context.Context) (json.RawMessage, error) {
	for {
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("no daemon has taken input %d yet; it stays in the stream until one does", s.Seq)
		case <-s.broker.closed:
			return nil, fmt.Errorf("the connection was lost; input %d stays in the stream until it is taken", s.Seq)
		case m := <-s.replies:
			if m.Header.Get(inputIDHeader) != s.id {
				continue
			}
			if reason := m.Header.Get(reasonHeader); reason != "" {
				return nil, fmt.Errorf("input %d was refused: %s", s.Seq, reason)
			}
			body, _, err := s.broker.unpack(ctx, m.Header, m.Data, downloadBucket)
			if err != nil {
				return nil, err
			}
			return io.ReadAll(body)
		}
	}
}
