// Package host finds denoisers, runs them as processes and checks what they return.
package host

import (
	"bytes"
	"context"
	"time"
)

// DefaultTimeout is how long a denoiser may take to start or to answer one call.
const DefaultTimeout = 20 * time.Second

// Config says where denoisers are and how they run.
type Config struct {
	Source
	// Timeout is the time allowed for a start or a call, and again for every
	// 250,000 people in the round. Zero means DefaultTimeout.
	Timeout time.Duration
	// Output, if set, gets each line that a denoiser prints. It must be safe
	// for concurrent use.
	Output func(denoiser, line string)
}

// The wait before a restart doubles with each failure in a row.
const (
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 5 * time.Second
)

// Host keeps one denoiser process running from round to round. It is not safe
// for concurrent use.
type Host struct {
	config  Config
	process *Process

	// lastTried is the hash of the executable that backoff belongs to.
	lastTried []byte
	backoff   time.Duration
}

// New returns a Host that has started nothing yet.
func New(config Config) *Host { return &Host{config: config} }

// Acquire returns a live process of the executable that now has the name. Call
// it once per round: the process stays the same, whatever happens to the file,
// until the next Acquire or Close.
func (h *Host) Acquire(ctx context.Context, name string) (*Process, error) {
	exe, err := h.config.Find(name)
	if err != nil {
		return nil, err
	}
	if err := exe.Check(); err != nil {
		return nil, err
	}
	sum, err := exe.SHA256()
	if err != nil {
		return nil, exe.notStarted("cannot be read: %v", err)
	}
	if !bytes.Equal(sum, h.lastTried) {
		h.lastTried, h.backoff = sum, 0
	} else if p := h.process; p != nil && p.exe.Name == name && p.exe.Path == exe.Path {
		if p.alive() {
			h.backoff, p.killedOften = 0, false
			return p, nil
		}
		h.slowDown()
	}
	h.Close()
	select {
	case <-time.After(h.backoff):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if h.process, err = Start(ctx, exe, h.config); err != nil {
		h.slowDown()
		return nil, err
	}
	h.process.killedOften = h.backoff > firstBackoff
	return h.process, nil
}

func (h *Host) slowDown() { h.backoff = min(max(2*h.backoff, firstBackoff), maxBackoff) }

// Close stops the process, if there is one. The Host can be used again.
func (h *Host) Close() {
	if h.process != nil {
		h.process.Close()
		h.process = nil
	}
}
