package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// heartbeat keeps proxies from closing a quiet stream, and finds dead clients.
const heartbeat = 20 * time.Second

func getDecisions(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	after, err := r.resumeAfter(c)
	if err != nil {
		return err
	}
	r.w.Header().Set("Content-Type", "text/event-stream")
	r.w.Header().Set("X-Accel-Buffering", "no")
	// An id by itself lets a client resume even if it drops before any event.
	if err := r.send("id: %d\n\n", after); err != nil || r.Method == http.MethodHead {
		return err
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(r.server.stopping, cancel)()
	outcomes, ended := follow(ctx, c, after)
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	for err == nil {
		select {
		case o := <-outcomes:
			err = r.sendOutcome(o)
		case <-beat.C:
			err = r.send(": waiting\n\n")
		case err := <-ended:
			if errors.Is(err, daemon.ErrUnavailable) {
				return nil // the client comes back, and learns what is there now
			}
			return err
		}
	}
	return err
}

// resumeAfter prefers Last-Event-ID, which a browser adds to the URL that it first used.
func (r *request) resumeAfter(c *daemon.Cohort) (after uint64, err error) {
	switch id := r.Header.Get("Last-Event-ID"); {
	case id != "":
		after, err = parseNumber("Last-Event-ID", id, 64)
	case r.query.Get("after") == "now":
		after = c.View().Seq()
	case r.query.Has("after"):
		after, err = parseNumber("after", r.query.Get("after"), 64)
	}
	if err != nil {
		return 0, err
	}
	return after, c.CheckSeq(after)
}

// follow turns Cohort.Follow into channels, to wait for beside the heartbeat.
func follow(ctx context.Context, c *daemon.Cohort, after uint64) (<-chan daemon.Outcome, <-chan error) {
	outcomes, ended := make(chan daemon.Outcome), make(chan error, 1)
	go func() {
		defer close(ended)
		for o, err := range c.Follow(ctx, after) {
			if err != nil {
				ended <- err
				return
			}
			select {
			case outcomes <- o:
			case <-ctx.Done():
				return
			}
		}
	}()
	return outcomes, ended
}

func (r *request) sendOutcome(o daemon.Outcome) error {
	data, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return r.send("id: %d\nevent: %s\ndata: %s\n\n", o.Seq, o.Type, data)
}

func (r *request) send(format string, args ...any) error {
	if err := r.authorise(); err != nil {
		return err
	}
	if _, err := fmt.Fprintf(r.w, format, args...); err != nil {
		return err
	}
	return r.w.flush()
}
