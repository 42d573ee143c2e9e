package natsbridge

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	wmjetstream "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/jetstream"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/nats-io/nats.go/jetstream"
)

// subscription stands between a consumer and Watermill's subscriber, for what
// the driver lacks. It tells the broker that an input is still being worked on,
// keeps asking for inputs meanwhile, reports the consumer's errors, and lets the
// driver close its channel only when it cannot be sending on it, which panics.
type subscription struct {
	jetstream.Consumer
	life context.Context
	fail context.CancelCauseFunc

	arrived   chan jetstream.Msg
	toDriver  jetstream.MessageHandler
	consuming jetstream.ConsumeContext
	// current is the input that the driver has in hand. There is one at a time.
	current *delivery
}

// delivery is an input as the broker delivered it.
type delivery struct {
	jetstream.Msg
	*jetstream.MsgMetadata
	life  context.Context
	acked chan error
	// spareObject says that the input's object is neither in the log nor in its dead letter.
	spareObject bool
}

// DoubleAck is how the driver acknowledges. By itself it would wait for ever,
// and keep the result to itself.
func (d *delivery) DoubleAck(context.Context) error {
	ctx, cancel := context.WithTimeout(d.life, patience)
	defer cancel()
	err := d.Msg.DoubleAck(ctx)
	d.acked <- err
	return err
}

// consume calls handle for each input in order, until ctx ends or anything
// fails. It acknowledges an input once handle has returned nil, and calls done
// once the broker has that acknowledgement.
func (b *Broker) consume(ctx context.Context, consumer jetstream.Consumer, handle, done func(context.Context, *delivery) error) error {
	s := &subscription{Consumer: consumer, arrived: make(chan jetstream.Msg, 8)}
	s.life, s.fail = context.WithCancelCause(ctx)
	defer s.fail(nil)
	// The subscriber is never closed, as that would close the shared connection.
	subscriber, err := wmjetstream.NewSubscriber(wmjetstream.SubscriberConfig{
		Conn: b.conn, Logger: watermill.NopLogger{}, Unmarshaler: s, AckWaitTimeout: math.MaxInt64,
		ResourceInitializer: func(context.Context, jetstream.JetStream, string) (jetstream.Consumer, func(context.Context, watermill.LoggerAdapter), error) {
			return s, nil, nil
		},
	})
	if err != nil {
		return err
	}
	driver, stopDriver := context.WithCancel(context.WithoutCancel(ctx))
	defer stopDriver()
	messages, err := subscriber.Subscribe(driver, consumer.CachedInfo().Config.FilterSubject)
	if err != nil {
		return err
	}
	go func() {
		s.pump()
		s.consuming.Stop()
		stopDriver()
	}()
	var acked uint64
	for m := range messages {
		d := s.current
		// A redelivery may have crossed the acknowledgement.
		if d.Sequence.Stream <= acked {
			m.Ack()
		} else if err := s.settle(m, d, handle, done); err != nil {
			s.fail(err)
			m.Nack()
		} else {
			acked = d.Sequence.Stream
		}
	}
	return context.Cause(s.life)
}

func (s *subscription) settle(m *message.Message, d *delivery, handle, done func(context.Context, *delivery) error) error {
	if err := s.life.Err(); err != nil {
		return err
	}
	working, finish := context.WithCancel(s.life)
	go func() {
		for sleep(working, s.CachedInfo().Config.AckWait/6) {
			_ = d.InProgress() // it fails only with the connection
		}
	}()
	err := handle(s.life, d)
	finish()
	if err != nil {
		return err
	}
	m.Ack()
	if err := <-d.acked; err != nil {
		return fmt.Errorf("acknowledging input %d: %w", d.Sequence.Stream, err)
	}
	return done(s.life, d)
}

// Consume is called by the driver, with its handler.
func (s *subscription) Consume(handler jetstream.MessageHandler, _ ...jetstream.PullConsumeOpt) (_ jetstream.ConsumeContext, err error) {
	s.toDriver = handler
	s.consuming, err = s.Consumer.Consume(func(m jetstream.Msg) {
		select {
		case s.arrived <- m:
		default: // a redelivery, which comes again if it is needed
		}
	}, jetstream.PullExpiry(pullFor), jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) {
		s.fail(fmt.Errorf("waiting for inputs: %w", err))
	}))
	return s.consuming, err
}

// pullFor is how long a request for inputs stands, and so how long a daemon
// whose machine has died seems to be running.
const pullFor = 10 * time.Second

func (s *subscription) pump() {
	for {
		select {
		case <-s.life.Done():
			return
		case m := <-s.arrived:
			meta, err := m.Metadata()
			if err != nil {
				s.fail(err)
				return
			}
			s.current = &delivery{Msg: m, MsgMetadata: meta, life: s.life, acked: make(chan error, 1)}
			s.toDriver(s.current)
		}
	}
}

// Unmarshal cannot fail. The driver's own does on a repeated header, and then panics.
func (s *subscription) Unmarshal(m jetstream.Msg) (*message.Message, error) {
	return message.NewMessage(m.Headers().Get(jetstream.MsgIDHeader), m.Data()), nil
}
