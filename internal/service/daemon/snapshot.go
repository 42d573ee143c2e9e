package daemon

import (
	"errors"
	"os"
	"path/filepath"
)

// Snapshot calls use with a consistent copy of the log, which is removed
// afterwards. However slow use is, it does not hold up the cohort.
func (c *Cohort) Snapshot(use func(path string) error) error {
	var failures error
	// A full data disk is just when a backup is wanted.
	for _, parent := range []string{c.daemon.scratchDir(), os.TempDir()} {
		dir, err := os.MkdirTemp(parent, "snapshot-")
		if err == nil {
			defer os.RemoveAll(dir)
			path := filepath.Join(dir, c.name+logSuffix)
			if err = c.log.Snapshot(path); err == nil {
				return use(path)
			}
		}
		failures = errors.Join(failures, err)
	}
	return cannotWrite(failures)
}
