package decoder

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/maths/baseline"
)

// versions holds every version of every decoder. A decoder's last entry decodes new
// cohorts. Its earlier entries stay for the cohorts that began with them, and for replay.
// To change a decoder's numbers, add an entry after the old one.
var versions = []Decoder{
	{"gamp", "1", iterative(newGAMP)},
	{"bp", "1", iterative(newBP)},
	{Levels, LevelsWithoutMishaps, iterative(newByLevel)},
	{Levels, "2", iterative(newByLevelWithMishaps)},
	{"coma", "1", direct(baseline.COMP)},
	{"dd", "1", direct(baseline.DD)},
	{"lipo", "1", direct(baseline.LP)},
	{"nbp", "1", iterative(nbpGrid{steps: 16, width: 1.0 / 32}.newStep)},
}

// ErrOtherVersion is wrapped by the error for a version that this build lacks, of a decoder that it has.
var ErrOtherVersion = errors.New("a different version")

// All returns every version of every decoder.
func All() []Decoder { return slices.Clone(versions) }

// Names lists the decoders, the default first.
func Names() []string {
	var names []string
	for _, d := range versions {
		if !slices.Contains(names, d.Name) {
			names = append(names, d.Name)
		}
	}
	return names
}

// Versions lists the versions of a decoder, the oldest first.
func Versions(name string) []string {
	var list []string
	for _, d := range versions {
		if d.Name == name {
			list = append(list, d.Version)
		}
	}
	return list
}

// Latest returns the version of a decoder that decodes new cohorts.
func Latest(name string) (Decoder, error) {
	for _, d := range slices.Backward(versions) {
		if d.Name == name {
			return d, nil
		}
	}
	return Decoder{}, fmt.Errorf("there is no decoder %q; use %s", name, strings.Join(Names(), ", "))
}

// Find returns the version of a decoder that a logged decision names.
func Find(name, version string) (Decoder, error) {
	for _, d := range versions {
		if d.Name == name && d.Version == version {
			return d, nil
		}
	}
	latest, err := Latest(name)
	if err != nil {
		return Decoder{}, fmt.Errorf("this gtpipe has no decoder %q", name)
	}
	return Decoder{}, fmt.Errorf("%w of decoder %q made it: the log has %q and this gtpipe has %q", ErrOtherVersion, name, version, latest.Version)
}

// Register adds d as the latest version of its decoder, until unregister is called.
// Tests use it to play a later release. It must not run while rounds are being decoded.
func Register(d Decoder) (unregister func()) {
	before := versions
	versions = append(slices.Clip(versions), d)
	return func() { versions = before }
}
