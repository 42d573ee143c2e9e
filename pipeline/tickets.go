package pipeline

import (
	"context"
	"sync"

	"github.com/ThreeDotsLabs/watermill"

	"github.com/gtpipe/gtpipe/stages"
)

// ticket is a submission that waits for the ingest stage, and then its answer.
type ticket struct {
	ctx        context.Context
	submission stages.Submission

	done    chan struct{}
	receipt stages.Receipt
	err     error
}

// tickets holds submissions by message id, so that no table travels in a message.
type tickets struct {
	mu      sync.Mutex
	waiting map[string]*ticket
}

func (ts *tickets) issue(ctx context.Context, sub stages.Submission) (string, *ticket) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.waiting == nil {
		ts.waiting = make(map[string]*ticket)
	}
	id, t := watermill.NewUUID(), &ticket{ctx: ctx, submission: sub, done: make(chan struct{})}
	ts.waiting[id] = t
	return id, t
}

// take removes a ticket and returns it, or nil if it was taken already.
func (ts *tickets) take(id string) *ticket {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	t := ts.waiting[id]
	delete(ts.waiting, id)
	return t
}
