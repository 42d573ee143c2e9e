package pipeline

import (
	"context"
	"errors"
	"strconv"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
)

const (
	topicSubmitted = "submitted"
	topicLogged    = "logged"
	topicPriors    = "priors"
)

// message points at an event. Its metadata names the cohort, and its payload is
// the sequence number in decimal.
func (p *Pipeline) message(id string, seq uint64) *message.Message {
	msg := message.NewMessage(id, strconv.AppendUint(nil, seq, 10))
	msg.Metadata.Set("cohort", p.cohort)
	return msg
}

func (p *Pipeline) pointTo(seq uint64) []*message.Message {
	return []*message.Message{p.message(watermill.NewShortUUID(), seq)}
}

// supervise acknowledges every message. A nack would come back at once, in a
// hot loop; trouble is noted instead, and the log is looked at again later.
func (p *Pipeline) supervise(handle message.HandlerFunc) message.HandlerFunc {
	return func(msg *message.Message) ([]*message.Message, error) {
		p.handling.RLock()
		defer p.handling.RUnlock()
		var next []*message.Message
		if p.life.Err() == nil {
			var err error
			if next, err = handle(msg); err != nil && p.life.Err() == nil {
				p.state.trouble(err)
			}
		}
		return next, nil
	}
}

// ingest finds its submission by the message's id, as it is not in the log yet.
func (p *Pipeline) ingest(msg *message.Message) ([]*message.Message, error) {
	t := p.tickets.take(msg.UUID)
	if t == nil {
		return nil, nil // the sender has given up
	}
	defer close(t.done)
	ctx, cancel := context.WithCancel(t.ctx)
	defer cancel()
	defer context.AfterFunc(p.life, cancel)()

	t.err = errors.New("the ingest stage panicked") // unless the next line returns
	t.receipt, t.err = p.stages.Ingest(ctx, t.submission)
	if t.receipt.Events == 0 {
		return nil, nil
	}
	return p.pointTo(t.receipt.Head.Seq), nil
}

func (p *Pipeline) prior(*message.Message) ([]*message.Message, error) {
	p.state.begin()
	step, err := p.stages.Prior(p.life)
	if step.Settled != 0 {
		p.state.settle(step.Settled)
	}
	if step.Prior == 0 {
		return nil, err
	}
	return p.pointTo(step.Prior), nil
}

func (p *Pipeline) decode(msg *message.Message) ([]*message.Message, error) {
	seq, err := strconv.ParseUint(string(msg.Payload), 10, 64)
	if err != nil {
		return nil, err
	}
	if err := p.stages.Decode(p.life, seq); err != nil {
		return nil, err
	}
	p.state.advance()
	return p.pointTo(p.log.View().Seq()), nil
}
