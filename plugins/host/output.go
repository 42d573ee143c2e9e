package host

import (
	"bytes"
	"strings"
	"sync"
)

const (
	maxLine   = 2000
	tailLines = 3
)

// output splits what a denoiser prints into lines, passes them on, and keeps
// those that best explain a crash.
type output struct {
	emit func(line string)

	mu      sync.Mutex
	partial []byte
	tail    []string
	panic   string
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for piece := range bytes.Lines(p) {
		o.partial = append(o.partial, piece[:min(len(piece), maxLine-len(o.partial))]...)
		if piece[len(piece)-1] == '\n' {
			o.line(strings.ToValidUTF8(strings.TrimRight(string(o.partial), "\r\n"), "?"))
			o.partial = o.partial[:0]
		}
	}
	return len(p), nil
}

func (o *output) line(text string) {
	o.emit(text)
	if strings.HasPrefix(text, "panic: ") || strings.HasPrefix(text, "fatal error: ") {
		o.panic = text
	}
	if strings.TrimSpace(text) != "" {
		o.tail = append(o.tail[max(0, len(o.tail)+1-tailLines):], text)
	}
}

// lastWords returns a clause for an error message, or nothing if nothing was
// printed. A Go program says why it died first, most others last.
func (o *output) lastWords() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.panic != "":
		return "; it printed: " + o.panic
	case len(o.tail) > 0:
		return "; it printed: " + strings.Join(o.tail, " | ")
	}
	return ""
}
