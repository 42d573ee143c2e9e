package daemon

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lockFolder returns a lock that lasts until it is closed or the process ends.
func lockFolder(dir string) (*flock.Flock, error) {
	// A daemon that was just killed may take a moment to let go.
	ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
	defer cancel()
	lock := flock.New(filepath.Join(dir, ".lock"))
	_, err := lock.TryLockContext(ctx, 25*time.Millisecond)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%s is in use by another gtpipe serve; stop that one, or choose another folder", dir)
	}
	return lock, err
}
