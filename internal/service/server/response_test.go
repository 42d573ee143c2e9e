package server

import (
	"io"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"
)

// pipeWriter is a connection without any buffer.
type pipeWriter struct {
	net.Conn
	http.ResponseWriter
}

func (w pipeWriter) Write(p []byte) (int, error) { return w.Conn.Write(p) }

func TestOnlyASilentClientIsCutOff(t *testing.T) {
	const size, perSecond = 20 << 20, 120_000
	for _, seconds := range []int{size/perSecond + 1, 100} {
		synctest.Test(t, func(t *testing.T) {
			ours, theirs := net.Pipe()
			go func() {
				for range seconds {
					_, _ = io.CopyN(io.Discard, theirs, perSecond) // what was written says how far it came
					time.Sleep(time.Second)
				}
			}()
			want := min(size, seconds*perSecond)
			if n, err := newResponse(pipeWriter{Conn: ours}).Write(make([]byte, size)); n != want || (err == nil) != (want == size) {
				t.Errorf("a client that reads for %d s got %d bytes, want %d: %v", seconds, n, want, err)
			}
			ours.Close()
			time.Sleep(time.Hour)
		})
	}
}
