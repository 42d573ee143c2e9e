package daemon

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// lockFolder returns a file whose lock lasts until it is closed or the process ends.
func lockFolder(dir string) (*os.File, error) {
	f, err := os.OpenFile(filepath.Join(dir, ".lock"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	// A daemon that was just killed may take a moment to let go.
	for range 20 {
		if err = tryLock(f); err == nil {
			return f, nil
		}
		time.Sleep(25 * time.Millisecond)
	}
	return nil, errors.Join(fmt.Errorf("%s is in use by another gtpipe serve; stop that one, or choose another folder (%w)", dir, err), f.Close())
}
