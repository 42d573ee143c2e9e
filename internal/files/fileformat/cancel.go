package fileformat

import (
	"context"
	"fmt"
	"io"
)

// cancellation tells the work on one file that its context has ended. The zero
// value is never cancelled.
type cancellation struct {
	ctx context.Context
	// done is ctx.Done(). Polling the channel is cheap enough for every row,
	// however many contexts ctx is derived from.
	done <-chan struct{}
}

func cancellationOf(ctx context.Context) cancellation { return cancellation{ctx, ctx.Done()} }

// err returns the context's error, wrapped, or nil while the work may go on.
func (c cancellation) err() error {
	select {
	case <-c.done:
		return fmt.Errorf("stopped before the end of the file: %w", c.ctx.Err())
	default:
		return nil
	}
}

// explain replaces a failure by the cancellation, if there are both. A parser
// whose input was cut off reports damage, for which the file is not to blame.
func (c cancellation) explain(failure error) error {
	if failure == nil {
		return nil
	}
	if err := c.err(); err != nil {
		return err
	}
	return failure
}

// cancellableReader fails every read that starts after the cancellation.
type cancellableReader struct {
	r      io.Reader
	cancel cancellation
}

func (c cancellableReader) Read(p []byte) (int, error) {
	if err := c.cancel.err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// cancellableReaderAt stops the libraries that work on a file held in memory.
type cancellableReaderAt struct {
	r      io.ReaderAt
	cancel cancellation
}

func (c cancellableReaderAt) ReadAt(p []byte, at int64) (int, error) {
	if err := c.cancel.err(); err != nil {
		return 0, err
	}
	return c.r.ReadAt(p, at)
}
