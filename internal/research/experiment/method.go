package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// method is one way to decode.
type method struct {
	decoder, denoiser string
	// baseline is its name as one of baselines, and otherwise empty.
	baseline string
}

// baselines are the methods that the paper compares itself with. A round needs
// a denoiser even when its decoder ignores it.
var baselines = []method{
	{"bp", "bernoulli", "bp+bernoulli"}, {"nbp", "bernoulli", "nbp"}, {"bp", "bpcg", "bpcg"},
	{"coma", "bernoulli", "coma"}, {"dd", "bernoulli", "dd"}, lipo,
}

var lipo = method{"lipo", "bernoulli", "lipo"}

// direct reports whether the decoder works from the pools alone.
func (m method) direct() bool { return m.baseline != "" && m.decoder != "bp" && m.decoder != "nbp" }

func (m method) String() string { return cmp.Or(m.baseline, m.decoder+"+"+m.denoiser) }

func findBaseline(name string) (method, error) {
	var names []string
	for _, m := range baselines {
		if names = append(names, m.String()); m.String() == name {
			return m, nil
		}
	}
	return method{}, fmt.Errorf("there is no baseline %q; use %s or none", name, strings.Join(names, ", "))
}

// methods lists the chosen methods, each once.
func (c Config) methods() ([]method, error) {
	var all []method
	add := func(m method) {
		if !slices.ContainsFunc(all, func(other method) bool { return other.String() == m.String() }) {
			all = append(all, m)
		}
	}
	for _, name := range c.Decoders {
		if _, err := decoder.Latest(name); err != nil {
			return nil, err
		}
		if m, err := findBaseline(name); err == nil && m.direct() {
			add(m)
			continue
		}
		for _, denoiser := range c.Denoisers {
			add(method{decoder: name, denoiser: denoiser})
		}
	}
	for _, name := range c.Baselines {
		if name == "none" {
			continue
		}
		m, err := findBaseline(name)
		if err != nil {
			return nil, err
		}
		add(m)
	}
	if len(all) == 0 {
		return nil, errors.New("there is no method to try; name a denoiser and a decoder, or a baseline")
	}
	return all, nil
}

// Denoiser says exactly which denoiser an experiment used.
type Denoiser struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	SHA256  string `json:"sha256"`
	// Params has a value for every declared parameter.
	Params sdk.Params `json:"params"`
}

// describe starts each denoiser once, so that a wrong name or parameter stops
// the experiment before its first run.
func (c Config) describe(ctx context.Context, names []string) ([]Denoiser, error) {
	plugins := host.New(c.Plugins)
	defer plugins.Close()
	var all []Denoiser
	unused := maps.Clone(c.Params)
	for _, name := range names {
		process, err := plugins.Acquire(ctx, name)
		if err != nil {
			return nil, err
		}
		d, err := process.Describe(ctx, nil)
		if err != nil {
			return nil, err
		}
		for _, p := range d.Declared {
			if value, given := c.Params[p.Name]; given {
				d.Params[p.Name] = value
				delete(unused, p.Name)
			}
		}
		if d, err = process.Describe(ctx, d.Params); err != nil {
			return nil, err
		}
		all = append(all, Denoiser{Name: name, Version: d.Version, SHA256: fmt.Sprintf("%x", process.SHA256()), Params: d.Params})
	}
	if len(unused) > 0 {
		return nil, fmt.Errorf("none of the denoisers has the parameter %s; 'gtpipe plugin list' shows theirs", strings.Join(slices.Sorted(maps.Keys(unused)), " or "))
	}
	return all, nil
}
