package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// statusClientGone is nginx's code for a client that left before its answer.
const statusClientGone = 499

// refusal is an error with its status.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) error {
	return refuse(http.StatusBadRequest, format, args...)
}

func statusOf(err error) int {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.status
	}
	switch fault, isInput := errors.AsType[*input.Error](err); {
	case isInput && fault.OverLimit:
		return http.StatusRequestEntityTooLarge
	case isInput:
		return http.StatusUnprocessableEntity
	case errors.Is(err, daemon.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, stages.ErrConflict):
		return http.StatusConflict
	case errors.Is(err, eventlog.ErrWrite):
		return http.StatusInsufficientStorage
	case errors.Is(err, daemon.ErrUnavailable) || errors.Is(err, host.ErrMachine):
		return http.StatusServiceUnavailable
	case errors.As(err, new(*host.Error)) || errors.Is(err, host.ErrNotFound):
		return http.StatusBadGateway
	case errors.Is(err, context.Canceled):
		return statusClientGone
	}
	return http.StatusInternalServerError
}

// problem is the body of every error.
type problem struct {
	Message string          `json:"message"`
	Code    input.ErrorCode `json:"code,omitempty"`
	File    string          `json:"file,omitempty"`
	Line    int             `json:"line,omitempty"`
	// Outline repeats a refused file's first cells. Only the page's previews ask for it.
	Outline *outline.Outline `json:"outline,omitempty"`
}

func (r *request) answerError(err error) {
	status, body := statusOf(err), problem{Message: err.Error()}
	fault, isInputError := errors.AsType[*input.Error](err)
	if isInputError {
		body.Code, body.File, body.Line = fault.Code, fault.File, fault.Line
	}
	if errors.As(err, new(*stages.Conflict)) {
		body.Code = input.UnseenChange
	}
	refusal, isOutlined := errors.AsType[*outline.Refusal](err)
	if isOutlined {
		body.Outline = refusal.Outline
	}
	r.w.Header().Del("Content-Disposition")
	switch status {
	case http.StatusUnauthorized:
		r.w.Header().Set("WWW-Authenticate", `Bearer realm="gtpipe"`)
	case http.StatusInsufficientStorage:
		if !errors.Is(err, eventlog.ErrInDoubt) {
			body.Message += "; nothing of this request was kept"
		}
		body.Message += ": make room on the daemon's disk and send it again"
	}
	_ = answer(r, status, body) // if the client has gone there is nobody to tell
}
