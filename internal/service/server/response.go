package server

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"mime"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"
)

// silence is how long a client may neither send nor take anything, in the
// middle of a request. There is no limit on the whole, as files can be large.
const silence = time.Minute

// A client shows that it is alive by taking a piece. The system asks for more
// only when much of its buffer is free, so that must be small too.
const (
	pieceSize  = 32 << 10
	sendBuffer = 256 << 10
)

// limitSendBuffer is for http.Server.ConnContext.
func limitSendBuffer(ctx context.Context, conn net.Conn) context.Context {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(sendBuffer) // without it only the slowest clients suffer
	}
	return ctx
}

// response notes the status, and gives up on a client that stops reading.
type response struct {
	http.ResponseWriter
	control *http.ResponseController
	status  int
}

func newResponse(w http.ResponseWriter) *response {
	return &response{ResponseWriter: w, control: http.NewResponseController(w)}
}

func (w *response) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

func (w *response) Write(p []byte) (written int, _ error) {
	if w.status == 0 {
		w.status = http.StatusOK
	}
	for piece := range slices.Chunk(p, pieceSize) {
		// Setting a deadline fails only on a connection that Write will fail on too.
		_ = w.control.SetWriteDeadline(time.Now().Add(silence))
		n, err := w.ResponseWriter.Write(piece)
		if written += n; err != nil {
			return written, clientGone(err)
		}
	}
	return written, nil
}

func (w *response) flush() error { return clientGone(w.control.Flush()) }

func clientGone(err error) error {
	if err == nil {
		return nil
	}
	return refuse(statusClientGone, "the client has gone: %v", err)
}

// attach names the file that a browser saves the answer as.
func (w *response) attach(contentType, name string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

// answer writes JSON. A token that may not read the cohort gets only what secrecy.go allows.
func answer[T any](r *request, status int, body T) error {
	var text []byte
	var err error
	if r.writeOnly() {
		text, err = withhold(r, status, body)
	} else {
		text, err = json.MarshalIndent(body, "", "  ")
	}
	if err != nil {
		return err
	}
	r.w.Header().Set("Content-Type", "application/json")
	r.w.WriteHeader(status)
	_, err = r.w.Write(append(text, '\n'))
	return err
}

var mediaTypes = map[string]string{
	"json":      "application/json",
	"csv":       "text/csv",
	"worklist":  "text/csv",
	"plate-map": "text/html",
	"html":      "text/html",
	"xlsx":      "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// format returns the one of the formats that ?format= names, or else that comes
// first in Accept, or else the first.
func (r *request) format(formats ...string) (string, error) {
	for _, format := range formats {
		if r.query.Get("format") == format {
			return format, nil
		}
	}
	if r.query.Has("format") {
		return "", badRequest("format %q is not one of %s", r.query.Get("format"), strings.Join(formats, ", "))
	}
	for accepted := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		mediaType, params, _ := mime.ParseMediaType(accepted) // a malformed one matches nothing
		for _, format := range formats {
			if mediaType == mediaTypes[format] && params["q"] != "0" {
				return format, nil
			}
		}
	}
	return formats[0], nil
}
