package sdk

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Param declares a number that users may set with --param name=value.
type Param struct {
	Name, Help string
	// Default applies when the parameter is not set. Min and Max are inclusive.
	Default, Min, Max float64
	// Whole allows only whole numbers.
	Whole bool
}

// Params maps a parameter's name to its value.
type Params map[string]float64

// Resolve checks the given values against the declared parameters and returns
// a value for every one of them.
func Resolve(declared []Param, given Params) (Params, error) {
	values := make(Params, len(declared))
	for _, p := range declared {
		v, ok := given[p.Name]
		if !ok {
			v = p.Default
		}
		if !(v >= p.Min && v <= p.Max) {
			return nil, fmt.Errorf("parameter %s is %g; it must be from %g to %g", p.Name, v, p.Min, p.Max)
		}
		if p.Whole && v != math.Trunc(v) {
			return nil, fmt.Errorf("parameter %s is %g; it must be a whole number", p.Name, v)
		}
		values[p.Name] = v
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, ok := values[name]; ok {
			continue
		}
		if len(values) == 0 {
			return nil, fmt.Errorf("there is no parameter %q; this denoiser takes none", name)
		}
		return nil, fmt.Errorf("there is no parameter %q; use %s", name, strings.Join(slices.Sorted(maps.Keys(values)), ", "))
	}
	return values, nil
}
