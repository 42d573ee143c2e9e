package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// progress keeps one line of status on standard error, if that is a terminal
// and the work lasts long enough to wonder about. It is safe for concurrent use.
type progress struct {
	mu      sync.Mutex
	text    string
	drawn   bool
	stopped chan struct{}
}

const progressEvery = 200 * time.Millisecond

func startProgress() *progress {
	p := &progress{stopped: make(chan struct{})}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		go p.draw(time.Now())
	}
	return p
}

// setf changes the status. An empty one clears the line for other output.
func (p *progress) setf(format string, args ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.text = fmt.Sprintf(format, args...); p.text == "" && p.drawn {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		p.drawn = false
	}
}

func (p *progress) clear() { p.setf("") }

func (p *progress) stop() {
	p.clear()
	close(p.stopped)
}

func (p *progress) draw(start time.Time) {
	tick := time.NewTicker(progressEvery)
	defer tick.Stop()
	for {
		select {
		case <-p.stopped:
			return
		case <-tick.C:
		}
		p.mu.Lock()
		if p.text != "" {
			fmt.Fprintf(os.Stderr, "\r\x1b[K%s (%.0f s)", p.text, time.Since(start).Seconds())
			p.drawn = true
		}
		p.mu.Unlock()
	}
}
