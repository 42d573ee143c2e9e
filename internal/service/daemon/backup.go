package daemon

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/gtpipe/gtpipe/internal/service/backup"
	"github.com/gtpipe/gtpipe/internal/service/names"
)

// Backup writes the cohort's log and names, as they are at one moment, to the writer that begin returns.
// If the names are unavailable, begin is told why, and the backup has only the log.
func (c *Cohort) Backup(ctx context.Context, begin func(unavailable error) io.Writer) error {
	// An upload must not be caught between its rows and its names.
	leave, err := enter(ctx, c.uploading)
	if err != nil {
		return err
	}
	letUpload := sync.OnceFunc(leave)
	defer letUpload()
	return c.Snapshot(func(path string) error {
		file, err := c.names.File()
		letUpload()
		if errors.Is(err, names.ErrUnavailable) {
			return backup.Write(begin(err), path, nil)
		}
		if err != nil {
			return err
		}
		return backup.Write(begin(nil), path, &file)
	})
}
