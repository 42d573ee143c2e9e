package host

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
)

// ErrMachine is wrapped by an error that says nothing about the denoiser, as
// when there is no temporary folder or no process can be made. Try again later.
var ErrMachine = errors.New("the machine is at fault, not the denoiser")

func machineFault(err error) error { return fmt.Errorf("%w; %w", err, ErrMachine) }

// shortages are the failures of a system call that pass by themselves, or once
// an administrator has seen to the machine.
var shortages = []syscall.Errno{
	syscall.EAGAIN, syscall.ENOMEM, syscall.EMFILE, syscall.ENFILE, syscall.ENOBUFS,
	syscall.ENOSPC, syscall.EDQUOT, syscall.EIO, syscall.ESTALE, syscall.ETXTBSY,
}

// notStarted is failure for a denoiser that could not be brought to life. A
// built-in one is this very program, so it is never to blame for that. Errors
// are told by their text, which is all that comes back from gRPC and from a child.
func (e Executable) notStarted(format string, args ...any) error {
	err, cause := failure(e.Name, format, args...), strings.ToLower(fmt.Sprintf(format, args...))
	if e.Builtin || strings.Contains(cause, "cannot fork") || strings.Contains(cause, "failed to create new os thread") ||
		slices.ContainsFunc(shortages, func(errno syscall.Errno) bool { return strings.Contains(cause, errno.Error()) }) {
		return machineFault(err)
	}
	return err
}

// Error is trouble with a denoiser, as opposed to a cancelled context. It is the
// denoiser's fault unless it comes with ErrMachine.
type Error struct {
	Denoiser string
	// Cause continues the sentence that begins with the denoiser's name.
	Cause string
}

func failure(denoiser, format string, args ...any) error {
	return &Error{Denoiser: denoiser, Cause: fmt.Sprintf(format, args...)}
}

// Error implements error.
func (e *Error) Error() string { return fmt.Sprintf("denoiser %q %s", e.Denoiser, e.Cause) }
