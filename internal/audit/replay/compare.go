package replay

import (
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
)

// Tolerance is the most by which a recomputed number may differ from the logged
// one: absolutely up to 1, and relatively above. CPUs round differently, by
// far less than this.
const Tolerance = 1e-4

// deltaTolerance is relative. Δ is logged with 8 significant bits, so rounding
// can move it by one part in 128 while L = (v − ½)/Δ stays put.
const deltaTolerance = 0.01

// Divergence is the first step at which the log and the replay part.
type Divergence struct {
	// Event holds the logged value.
	Event uint64 `json:"event"`
	Step  string `json:"step"`
	// Person is empty if the value belongs to no one person.
	Person     string `json:"person,omitempty"`
	Logged     string `json:"logged"`
	Recomputed string `json:"recomputed"`
}

// Error implements error.
func (d *Divergence) Error() string {
	whose := ""
	if d.Person != "" {
		whose = " of " + d.Person
	}
	return fmt.Sprintf("event %d, %s%s: the log has %s, but replay gives %s", d.Event, d.Step, whose, d.Logged, d.Recomputed)
}

// place names a logged value.
type place struct {
	event uint64
	step  string
}

func diverges[T any](at place, person string, logged, recomputed T) error {
	return &Divergence{Event: at.event, Step: at.step, Person: person, Logged: fmt.Sprint(logged), Recomputed: fmt.Sprint(recomputed)}
}

func same[T comparable](at place, logged, recomputed T) error {
	if logged != recomputed {
		return diverges(at, "", logged, recomputed)
	}
	return nil
}

func sameList[T comparable](at place, logged, recomputed []T) error {
	if !slices.Equal(logged, recomputed) {
		return diverges(at, "", logged, recomputed)
	}
	return nil
}

// sameEach compares values that belong to people, exactly.
func sameEach[T comparable](at place, people []string, logged, recomputed []T) error {
	if len(logged) != len(recomputed) {
		return diverges(at, "", fmt.Sprint(len(logged), " values"), fmt.Sprint(len(recomputed)))
	}
	for i := range logged {
		if logged[i] != recomputed[i] {
			return diverges(at, people[i], logged[i], recomputed[i])
		}
	}
	return nil
}

// gauge compares numbers within the tolerance, and keeps the largest difference.
type gauge struct {
	people []string
	// inexact says that some bit differed.
	inexact   bool
	largest   float64
	largestAt string
}

// near reports whether two numbers agree. NaN agrees with nothing.
func (g *gauge) near(at place, logged, recomputed float64) bool {
	if logged == recomputed {
		return true
	}
	difference := math.Abs(logged-recomputed) / max(1, math.Abs(logged), math.Abs(recomputed))
	if g.inexact = true; difference > g.largest && difference <= Tolerance {
		g.largest, g.largestAt = difference, at.step
	}
	return difference <= Tolerance
}

// vector compares values of which each person has equally many.
func (g *gauge) vector(at place, logged, recomputed []float32) error {
	if len(logged) != len(recomputed) {
		return diverges(at, "", fmt.Sprint(len(logged), " values"), fmt.Sprint(len(recomputed)))
	}
	for i, x := range logged {
		if !g.near(at, float64(x), float64(recomputed[i])) {
			return diverges(at, g.people[i/(len(logged)/len(g.people))], x, recomputed[i])
		}
	}
	return nil
}

func (g *gauge) numbers(at place, logged, recomputed []float64) error {
	if !slices.EqualFunc(logged, recomputed, func(a, b float64) bool { return g.near(at, a, b) }) {
		return diverges(at, "", logged, recomputed)
	}
	return nil
}

// pseudodata compares the decoder's output with an iteration's.
func (g *gauge) pseudodata(event uint64, logged *eventlog.Iteration, v, delta []float32) error {
	evidence := place{event, fmt.Sprintf("iteration %d: evidence (v − ½)/Δ", logged.GetNumber())}
	for i, d := range logged.UnpackDelta() {
		if logged.GetV()[i] == v[i] && d == delta[i] {
			continue
		}
		g.inexact = true
		if was, now := Evidence(logged.GetV()[i], d), Evidence(v[i], delta[i]); !g.near(evidence, was, now) {
			return diverges(evidence, g.people[i], float32(was), float32(now))
		}
		if !(math.Abs(float64(d/delta[i])-1) <= deltaTolerance) {
			return diverges(place{event, fmt.Sprintf("iteration %d: Δ", logged.GetNumber())}, g.people[i], d, delta[i])
		}
	}
	return nil
}

// Evidence returns L = (v − ½)/Δ, the log-likelihood ratio that a person's tests give.
func Evidence(v, delta float32) float64 { return (float64(v) - 0.5) / float64(delta) }
