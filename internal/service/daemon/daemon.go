// Package daemon keeps the cohorts of a data folder running, and holds the
// logic of a day's work with them. It knows nothing of how requests arrive.
//
// What it logs with zerolog never holds a person's id. The errors that it
// returns may, unless they are about a log or a denoiser.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// DefaultMaxUpload is the most bytes in an upload, packed or unpacked.
const DefaultMaxUpload = 512 << 20

// patrolEvery is how often the folder is looked at for logs that came or went.
const patrolEvery = time.Second

// Errors that the package's errors wrap, beside those of eventlog and stages.
var (
	// ErrNotFound is for a cohort, round or person that does not exist.
	ErrNotFound = errors.New("not found")
	// ErrUnavailable is for a cohort whose log cannot be opened, or is closing.
	ErrUnavailable = errors.New("unavailable")
)

// Config describes a daemon.
type Config struct {
	// Dir is the data folder, which holds each cohort's log as COHORT.log. It
	// is made if need be.
	Dir string
	Log eventlog.Options
	// Plugins.Output is replaced, so that denoisers print to Logger.
	Plugins host.Config
	// MaxUpload is in bytes; 0 is DefaultMaxUpload.
	MaxUpload int64
	// Logger's zero value logs nothing.
	Logger zerolog.Logger
}

// Daemon is the running cohorts of one data folder. It is safe for concurrent use.
type Daemon struct {
	config  Config
	lock    *flock.Flock
	metrics *metrics
	// parsing holds a token for each large upload that is being read.
	parsing chan struct{}

	life       context.Context
	stop       context.CancelFunc
	patrolling sync.WaitGroup

	mu       sync.Mutex
	slots    map[string]*slot
	warnings func() map[string]string
}

// Open takes the data folder for this process, and resumes every cohort in it.
// A log that cannot be opened makes only its own cohort unavailable.
func Open(config Config) (*Daemon, error) {
	if config.MaxUpload == 0 {
		config.MaxUpload = DefaultMaxUpload
	}
	d := &Daemon{config: config, slots: make(map[string]*slot), parsing: make(chan struct{}, max(2, runtime.GOMAXPROCS(0)))}
	if err := os.MkdirAll(d.scratchDir(), 0o700); err != nil {
		return nil, fmt.Errorf("making the data folder: %w", err)
	}
	var err error
	if d.lock, err = lockFolder(config.Dir); err != nil {
		return nil, err
	}
	leftovers, err := os.ReadDir(d.scratchDir())
	for _, entry := range leftovers {
		err = errors.Join(err, os.RemoveAll(filepath.Join(d.scratchDir(), entry.Name())))
	}
	if err != nil {
		return nil, errors.Join(err, d.lock.Close())
	}
	d.metrics = newMetrics(d)
	d.life, d.stop = context.WithCancel(context.Background())
	var opening sync.WaitGroup
	for _, name := range d.Names() {
		opening.Go(func() { _, _ = d.Cohort(name) }) // the slot logs a failure and keeps it
	}
	opening.Wait()
	d.patrolling.Go(d.patrol)
	return d, nil
}

// Dir returns the data folder.
func (d *Daemon) Dir() string { return d.config.Dir }

// Logger returns the daemon's logger. Give it no person's id.
func (d *Daemon) Logger() *zerolog.Logger { return &d.config.Logger }

// Plugins says where the daemon finds denoisers.
func (d *Daemon) Plugins() host.Config { return d.config.Plugins }

// MaxUpload returns the most bytes that an upload may hold.
func (d *Daemon) MaxUpload() int64 { return d.config.MaxUpload }

// Names returns the names of the cohorts in order, available or not.
func (d *Daemon) Names() []string {
	entries, err := os.ReadDir(d.config.Dir)
	if err != nil {
		return d.slotNames()
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), logSuffix); ok && CheckName(name) == nil {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (d *Daemon) slotNames() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Sorted(maps.Keys(d.slots))
}

// scratchDir holds uploads and snapshots in passing. It is in the data folder
// because they are as private as the logs.
func (d *Daemon) scratchDir() string { return filepath.Join(d.config.Dir, ".tmp") }

func (d *Daemon) patrol() {
	ticker := time.NewTicker(patrolEvery)
	defer ticker.Stop()
	for {
		select {
		case <-d.life.Done():
			return
		case <-ticker.C:
		}
		for _, name := range slices.Compact(slices.Sorted(slices.Values(append(d.Names(), d.slotNames()...)))) {
			if c, err := d.Cohort(name); err == nil {
				c.noteStall()
			}
		}
	}
}

// Close stops every cohort and gives up the data folder. Rounds in hand are
// abandoned, and decoded after the next Open.
func (d *Daemon) Close() error {
	d.stop()
	d.patrolling.Wait()
	var err error
	for _, name := range d.slotNames() {
		s := d.slot(name)
		s.mu.Lock()
		err = errors.Join(err, s.empty())
		s.mu.Unlock()
	}
	return errors.Join(err, d.lock.Close())
}
