// Package inbox takes in the files that labs drop into a folder for each cohort.
//
//	COHORT/results-2026-03-02.csv   a file whose name begins with its kind
//	COHORT/results/plate7.xlsx      or any file in its kind's folder
//	COHORT/options.txt              how to read them; a kind's folder may add its own
//	COHORT/done/, COHORT/refused/   where files go, each with a note
//
// It looks at intervals rather than wait for events, which network shares do not send.
package inbox

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// DefaultSettle is how long a file must stay unchanged before it is taken.
const DefaultSettle = 5 * time.Second

// Config describes the inboxes of a daemon.
type Config struct {
	// Dir holds a folder for each cohort. Both are made if need be.
	Dir string
	// Settle must be above 0.
	Settle time.Duration
}

// Run watches every cohort's inbox until ctx ends. Each has its own goroutine,
// so one cohort's large file holds up no other.
func (c Config) Run(ctx context.Context, d *daemon.Daemon) error {
	if err := os.MkdirAll(c.Dir, folderMode); err != nil {
		return fmt.Errorf("making the inbox: %w", err)
	}
	var running sync.WaitGroup
	defer running.Wait()
	started := make(map[string]bool)
	c.repeat(ctx, func() {
		for _, name := range d.Names() {
			if !started[name] {
				started[name] = true
				b := &box{daemon: d, cohort: name, dir: filepath.Join(c.Dir, name), settle: c.Settle}
				running.Go(func() { c.repeat(ctx, func() { b.visit(ctx, time.Now()) }) })
			}
		}
	})
	return nil
}

func (c Config) repeat(ctx context.Context, look func()) {
	for {
		look()
		select {
		case <-time.After(min(c.Settle/2, time.Second)):
		case <-ctx.Done():
			return
		}
	}
}
