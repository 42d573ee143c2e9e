// Package pipeline runs a cohort's stages as handlers on a Watermill router.
//
//	submitted ─▶ ingest ─▶ logged ─▶ prior ─▶ priors ─▶ decode
//	                         ▲                             │
//	                         └─────────────────────────────┘
//
// A stage commits to the log and then publishes a message that points into it.
// Messages only wake the next stage: one that is lost or doubled does no harm,
// because the log says what is left to do.
package pipeline

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/ThreeDotsLabs/watermill/pubsub/gochannel"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/stages"
)

// ErrClosed is returned by a Pipeline that has been closed.
var ErrClosed = errors.New("the pipeline is closed")

// Config describes one cohort's pipeline.
type Config struct {
	// Cohort is the name that messages carry.
	Cohort string
	stages.Config
}

// Pipeline is the running stages of one cohort. It is safe for concurrent use.
type Pipeline struct {
	cohort string
	log    *eventlog.Log
	stages *stages.Stages
	bus    *gochannel.GoChannel
	router *message.Router

	life context.Context
	stop context.CancelFunc
	// handling is read-locked by every running handler. Router.Close does not
	// always wait for them, and the log must outlive them.
	handling sync.RWMutex

	tickets tickets
	state   *state
}

// Start starts a pipeline on an open log, which the caller closes after Close.
// Work left over in the log begins with the first Submit, Resume or Wait.
func Start(config Config) (*Pipeline, error) {
	quiet := watermill.NopLogger{}
	router, err := message.NewRouter(message.RouterConfig{}, quiet)
	if err != nil {
		return nil, err
	}
	p := &Pipeline{
		cohort: config.Cohort, log: config.Log, stages: stages.New(config.Config),
		bus: gochannel.NewGoChannel(gochannel.Config{}, quiet), router: router,
	}
	p.life, p.stop = context.WithCancel(context.Background())
	p.state = newState(p.Resume, p.stages.Rest)
	router.AddMiddleware(p.supervise, middleware.Recoverer)
	router.AddHandler("ingest", topicSubmitted, p.bus, topicLogged, p.bus, p.ingest)
	router.AddHandler("prior", topicLogged, p.bus, topicPriors, p.bus, p.prior)
	router.AddHandler("decode", topicPriors, p.bus, topicLogged, p.bus, p.decode)

	ended := make(chan error, 1)
	go func() { ended <- router.Run(p.life) }()
	select {
	case <-router.Running(): // until then the bus would drop messages
		return p, nil
	case err := <-ended:
		p.stop()
		return nil, errors.Join(errors.New("the router did not start"), err)
	}
}

// Submit hands a submission to the ingest stage. When it returns without an
// error the submission is on disk; decoding goes on afterwards. If ctx ends
// first, the submission may still be logged.
func (p *Pipeline) Submit(ctx context.Context, sub stages.Submission) (stages.Receipt, error) {
	id, t := p.tickets.issue(ctx, sub)
	defer p.tickets.take(id)
	if err := p.bus.Publish(topicSubmitted, p.message(id, p.log.View().Seq())); err != nil {
		return stages.Receipt{}, errors.Join(ErrClosed, err)
	}
	select {
	case <-t.done:
		return t.receipt, t.err
	case <-ctx.Done():
		return stages.Receipt{}, ctx.Err()
	case <-p.life.Done():
		return stages.Receipt{}, ErrClosed
	}
}

// Resume has the pipeline look for unfinished work in the log, and returns at once.
func (p *Pipeline) Resume() {
	// Publishing fails only once the pipeline is closed.
	_ = p.bus.Publish(topicLogged, p.message(watermill.NewShortUUID(), p.log.View().Seq()))
}

// Wait returns once every round has an outcome that takes into account all
// that the log held when Wait was called. It returns early with what stops the
// work, such as a full disk or, under StopOnFailure, a failed round.
func (p *Pipeline) Wait(ctx context.Context) error {
	target := p.log.View().Seq()
	first := p.state.snapshot()
	p.Resume()
	for now := first; now.settled < target; now = p.state.snapshot() {
		if now.troubles > first.troubles {
			return now.lastTrouble
		}
		select {
		case <-now.changed:
		case <-ctx.Done():
			return ctx.Err()
		case <-p.life.Done():
			return ErrClosed
		}
	}
	return nil
}

// Calls yields the standing calls of every round, in order of date. A round
// that is waiting or has failed has none.
func (p *Pipeline) Calls() iter.Seq2[calls.Round, error] {
	view := p.log.View()
	return cohort.Calls(view, cohort.Decided(view))
}

// Stalled returns what keeps the pipeline from decoding, or nil. It tries again
// by itself, at growing intervals.
func (p *Pipeline) Stalled() error {
	if now := p.state.snapshot(); now.stalled {
		return now.lastTrouble
	}
	return nil
}

// Close abandons the round in hand, waits for the stages and stops the denoiser.
func (p *Pipeline) Close() error {
	p.stop()
	p.state.close()
	p.handling.Lock()
	p.stages.Rest()
	p.handling.Unlock()
	return errors.Join(p.router.Close(), p.bus.Close())
}
