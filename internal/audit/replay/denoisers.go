package replay

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// ErrOtherVersion is wrapped by the error for a built-in denoiser whose
// numbers have changed since a decision was made.
var ErrOtherVersion = errors.New("a different version")

// Denoisers runs the denoisers that a log names. A log only ever selects among
// the built-ins, by name, and the files of the plugin folder, by hash: nothing
// in it becomes a path. It is not safe for concurrent use.
type Denoisers struct {
	config  host.Config
	process *host.Process
	// unfit remembers what did not start, which may have taken a whole timeout.
	unfit map[string]error
}

// NewDenoisers returns Denoisers that has started nothing yet.
func NewDenoisers(config host.Config) *Denoisers {
	return &Denoisers{config: config, unfit: make(map[string]error)}
}

// Close stops the process, if there is one. Call it after a process has failed,
// too; the next Acquire then starts another.
func (d *Denoisers) Close() {
	if d.process != nil {
		d.process.Close()
		d.process = nil
	}
}

// Acquire returns a process of the denoiser that made a decision, and how it
// identifies itself under the given parameters. It lasts until the next Acquire.
func (d *Denoisers) Acquire(ctx context.Context, logged *eventlog.Denoiser, params map[string]float64) (*host.Process, *eventlog.Denoiser, error) {
	exe, err := d.find(logged)
	if err != nil {
		return nil, nil, err
	}
	// The version comes first, since another one may refuse the parameters.
	process, identity, err := d.start(ctx, exe, nil)
	if err == nil && identity.GetVersion() != logged.GetVersion() && exe.Builtin {
		return nil, nil, fmt.Errorf("%w of denoiser %q made it: the log has %q and this gtpipe has %q", ErrOtherVersion, exe.Name, logged.GetVersion(), identity.GetVersion())
	}
	if err == nil && len(params) > 0 {
		process, identity, err = d.start(ctx, exe, params)
	}
	if err != nil {
		return nil, nil, err
	}
	// An old build may be kept under any name, and a built-in's hash is that of
	// the whole program, which differs from build to build.
	identity.Name = logged.GetName()
	if exe.Builtin {
		identity.ExecutableSha256 = logged.GetExecutableSha256()
	}
	return process, identity, nil
}

func (d *Denoisers) find(logged *eventlog.Denoiser) (host.Executable, error) {
	if logged.GetBuiltin() {
		for _, exe := range d.config.Builtins {
			if exe.Name == logged.GetName() {
				return exe, nil
			}
		}
		return host.Executable{}, fmt.Errorf("this gtpipe has no built-in denoiser %q", logged.GetName())
	}
	dropIns, err := host.Source{Dir: d.config.Dir}.List()
	if err != nil {
		return host.Executable{}, err
	}
	remedy := "give its folder with --plugins"
	for _, exe := range dropIns {
		if sum, err := exe.SHA256(); err == nil && bytes.Equal(sum, logged.GetExecutableSha256()) {
			return exe, nil
		}
		if exe.Name == logged.GetName() {
			remedy = exe.Path + " has another hash, and was not run"
		}
	}
	return host.Executable{}, fmt.Errorf("the drop-in denoiser %q with SHA-256 %x is not here; %s", logged.GetName(), logged.GetExecutableSha256(), remedy)
}

// start returns a process of an executable, which is the last one if that fits.
func (d *Denoisers) start(ctx context.Context, exe host.Executable, params map[string]float64) (*host.Process, *eventlog.Denoiser, error) {
	if p := d.process; p == nil || p.Executable().Path != exe.Path || p.Executable().Name != exe.Name {
		d.Close()
		key := exe.Name + " " + exe.Path
		if d.unfit[key] == nil {
			d.process, d.unfit[key] = host.Start(ctx, exe, d.config)
		}
		if err := d.unfit[key]; err != nil {
			return nil, nil, err
		}
	}
	description, err := d.process.Describe(ctx, params)
	if err != nil {
		d.Close()
		return nil, nil, err
	}
	return d.process, round.Identify(d.process, description), nil
}
