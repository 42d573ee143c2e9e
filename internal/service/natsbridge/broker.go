package natsbridge

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	wmnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// patience is how long the broker may take to answer.
	patience = 10 * time.Second
	// retention is how long outcomes, receipts and dead letters are kept.
	retention = 30 * 24 * time.Hour
)

// Broker is one connection to NATS. It does not reconnect: work that was cut
// off starts again from what the log and the broker hold, on a new one.
type Broker struct {
	conn      *nats.Conn
	js        jetstream.JetStream
	publisher *wmnats.Publisher
	closed    chan struct{}
}

// Dial connects. Trouble that belongs to no call, such as a denied permission,
// goes to warn. The caller closes the Broker.
func Dial(address Address, warn func(error)) (*Broker, error) {
	options, err := address.options()
	if err != nil {
		return nil, err
	}
	b := &Broker{closed: make(chan struct{})}
	options.Name, options.AllowReconnect, options.Timeout, options.PingInterval = "gtpipe", false, patience/2, patience
	options.ClosedCB = func(*nats.Conn) { close(b.closed) }
	options.AsyncErrorCB = func(_ *nats.Conn, _ *nats.Subscription, err error) { warn(err) }
	if b.conn, err = options.Connect(); err != nil {
		return nil, fmt.Errorf("connecting to the broker at %s: %w", address, err)
	}
	if b.js, err = jetstream.New(b.conn, jetstream.WithDefaultTimeout(patience)); err == nil {
		b.publisher, err = wmnats.NewPublisherWithNatsConn(b.conn, wmnats.PublisherPublishConfig{
			Marshaler: marshaler{}, SubjectCalculator: wmnats.DefaultSubjectCalculator,
			JetStream: wmnats.JetStreamConfig{ConnectOptions: []nats.JSOpt{nats.MaxWait(patience)}},
		}, nil)
	}
	if err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

// Close ends the connection.
func (b *Broker) Close() { b.conn.Close() }

// exposed reports whether the connection leaves this machine unencrypted.
func (b *Broker) exposed() bool {
	_, plain := b.conn.TLSConnectionState()
	host, _, _ := net.SplitHostPort(b.conn.ConnectedAddr()) // an unknown host counts as foreign
	return plain != nil && !net.ParseIP(host).IsLoopback()
}

// provision creates what is missing in the broker. It leaves alone what is
// there, so that an operator's limits and replicas hold.
func (b *Broker) provision(ctx context.Context) error {
	for _, config := range []jetstream.StreamConfig{
		// A full stream of inputs must refuse the new one, not drop the oldest.
		{Name: inputStream, Subjects: []string{inputLane.subject("*", "*")}, Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew},
		{Name: outcomeStream, Subjects: []string{outcomeLane.subject("*", "*")}, MaxAge: retention},
		{Name: receiptStream, Subjects: []string{receiptLane.subject("*", "*")}, MaxAge: retention},
		{Name: deadStream, Subjects: []string{deadLane.subject("*", "*")}, MaxAge: retention},
	} {
		stream, err := b.js.Stream(ctx, config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			stream, err = b.js.CreateStream(ctx, config)
		}
		if err != nil {
			return fmt.Errorf("setting up stream %s, for which the broker needs JetStream: %w", config.Name, err)
		}
		if config.Name == inputStream && stream.CachedInfo().Config.Retention != config.Retention {
			return fmt.Errorf("stream %s is not a work queue, so its inputs would be taken again and again; create it anew as one", config.Name)
		}
	}
	for _, config := range []jetstream.ObjectStoreConfig{{Bucket: uploadBucket}, {Bucket: downloadBucket, TTL: retention + 24*time.Hour}} {
		_, err := b.js.ObjectStore(ctx, config.Bucket)
		if errors.Is(err, jetstream.ErrBucketNotFound) {
			_, err = b.js.CreateObjectStore(ctx, config)
		}
		if err != nil {
			return fmt.Errorf("setting up object store %s: %w", config.Bucket, err)
		}
	}
	_, err := b.js.KeyValue(ctx, ownerBucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		_, err = b.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: ownerBucket})
	}
	if err != nil {
		return fmt.Errorf("setting up bucket %s: %w", ownerBucket, err)
	}
	return nil
}
