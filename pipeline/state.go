package pipeline

import (
	"sync"
	"time"
)

const (
	firstPause = 250 * time.Millisecond
	maxPause   = 10 * time.Second
	// restAfter is how long an idle cohort keeps its denoiser's process.
	restAfter = 10 * time.Minute
)

// standing is how far the pipeline has come.
type standing struct {
	// settled is the last event of a log in which nothing was left to decode.
	settled uint64
	// troubles counts the errors so far; stalled says that the last still holds.
	troubles    int
	lastTrouble error
	stalled     bool
	// changed is closed when any of this changes.
	changed chan struct{}
}

// state keeps the standing, and the timers that follow from it.
type state struct {
	mu sync.Mutex
	standing
	pause       time.Duration
	retry, rest *time.Timer
	closed      bool
}

// newState calls resume some time after trouble, and rest once idle for long.
func newState(resume, rest func()) *state {
	s := &state{standing: standing{changed: make(chan struct{})}}
	s.retry = time.AfterFunc(maxPause, resume)
	s.rest = time.AfterFunc(restAfter, func() {
		rest()
		resume() // in case a round began just then
	})
	s.retry.Stop()
	s.rest.Stop()
	return s
}

func (s *state) snapshot() standing {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.standing
}

func (s *state) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	f()
	close(s.changed)
	s.changed = make(chan struct{})
}

// begin notes that the pipeline is at work.
func (s *state) begin() { s.change(func() { s.rest.Stop() }) }

// advance notes that work is getting done.
func (s *state) advance() { s.change(func() { s.stalled, s.pause = false, 0 }) }

func (s *state) settle(seq uint64) {
	s.change(func() {
		s.settled, s.stalled, s.pause = seq, false, 0
		s.rest.Reset(restAfter)
	})
}

func (s *state) trouble(err error) {
	s.change(func() {
		s.troubles, s.lastTrouble, s.stalled = s.troubles+1, err, true
		s.pause = min(max(2*s.pause, firstPause), maxPause)
		s.retry.Reset(s.pause)
	})
}

func (s *state) close() {
	s.change(func() {
		s.closed = true
		s.retry.Stop()
		s.rest.Stop()
	})
}
