// Package builtin serves the denoisers that ship inside the gtpipe binary. The
// binary runs itself again for each, so they are processes like any drop-in.
package builtin

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/gtpipe/gtpipe/plugins/bernoulli"
	"github.com/gtpipe/gtpipe/plugins/bpcg"
	"github.com/gtpipe/gtpipe/plugins/ct"
	"github.com/gtpipe/gtpipe/plugins/family"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/kinetics"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/plugins/seir"
)

const serveFlag = "--serve-denoiser"

// softMemory is the size from which a denoiser with levels collects its garbage eagerly.
const softMemory = 1200 << 20

// Denoisers returns the built-in denoisers, from the simplest up, and last a baseline.
func Denoisers() []sdk.Denoiser {
	return []sdk.Denoiser{bernoulli.Denoiser(), family.Denoiser(), ct.Denoiser(), seir.Denoiser(), kinetics.Denoiser(), kinetics.Denoiser2(), bpcg.Denoiser()}
}

// ServeIfAsked serves a denoiser and exits, if this process was started for
// that. A program that uses Source must call it first in main, or in TestMain.
func ServeIfAsked() {
	if len(os.Args) != 3 || os.Args[1] != serveFlag {
		return
	}
	for _, d := range Denoisers() {
		if d.Name == os.Args[2] {
			if d.Uses.Levels {
				// Its rounds are the largest in memory, and what they leave behind is cheap to collect.
				debug.SetMemoryLimit(softMemory)
			}
			sdk.Serve(d)
			os.Exit(0)
		}
	}
	fmt.Fprintf(os.Stderr, "there is no built-in denoiser %q\n", os.Args[2])
	os.Exit(2)
}

// Source returns the built-in denoisers together with the drop-ins of a plugin
// folder, which may be "".
func Source(dir string) (host.Source, error) {
	self, err := os.Executable()
	if err != nil {
		return host.Source{}, fmt.Errorf("finding this program, which serves the built-in denoisers: %w", err)
	}
	source := host.Source{Dir: dir}
	for _, d := range Denoisers() {
		source.Builtins = append(source.Builtins, host.Executable{Name: d.Name, Path: self, Args: []string{serveFlag, d.Name}, Builtin: true})
	}
	_, err = source.List()
	return source, err
}
