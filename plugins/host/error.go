package host

import "fmt"

// Error is a fault of a denoiser, as opposed to a cancelled context.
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
