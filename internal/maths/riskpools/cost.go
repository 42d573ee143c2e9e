package riskpools

import (
	"math"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Stages describes a round's lab and its second stage, from which a plan's expected cost is computed.
type Stages struct {
	Then    Then
	Channel levels.Channel
	// Catch is the Ct, on the standard scale, up to which a sample must be caught.
	Catch float64
	Shape levels.Shape
	// NoCts says that results will be just positive or negative.
	NoCts bool
	// Thresholds are those of the round's calls. The zero value stands for the defaults.
	Thresholds calls.Thresholds
	// TransfersPerTest is the number of transfers that cost as much as one test, or 0 if transfers are free.
	TransfersPerTest float64
	// Family numbers each person's family from 0, with −1 for none. It may be nil.
	Family []int32
	// SharedRisk is as the function of that name estimates it. With 0, relatives are infected independently.
	SharedRisk float64
}

// cost is what some samples are expected to take in both stages.
type cost struct {
	tests, transfers float64
	// loss is the worth, in tests, of the cases that are missed and of the calls that are wrong.
	loss float64
}

// add adds another cost a number of times.
func (c *cost) add(times float64, other cost) {
	c.tests += times * other.tests
	c.transfers += times * other.transfers
	c.loss += times * other.loss
}

// byLevel has a number for each level of viral load, the weakest first.
type byLevel [levels.Count]float64

func (v *byLevel) dot(w *byLevel) (sum float64) {
	for k, x := range v {
		sum += x * w[k]
	}
	return sum
}

func (v *byLevel) sum() (sum float64) {
	for _, x := range v {
		sum += x
	}
	return sum
}

// add adds another vector a number of times.
func (v *byLevel) add(times float64, other *byLevel) {
	for k, x := range other {
		v[k] += times * x
	}
}

func widen(narrow levels.Vector) (wide byLevel) {
	for k, x := range narrow {
		wide[k] = float64(x)
	}
	return wide
}

// model computes expected costs. docs/method-cts.md gives the formulas. It is not safe for concurrent use.
type model struct {
	Stages
	// worth is how many tests it is worth to find a case of each level.
	worth byLevel
	// findings has the worth that the second stage finds in a case of each level.
	findings [levels.Count]finding
	// profiles are the shape's, and loads has each profile's chance of showing in a pool of middling size.
	profiles []byLevel
	loads    []float64
	// bySize keeps the results of the method detects.
	bySize map[int]*byLevel
	// likenesses keeps the results of the method likeness.
	likenesses map[int]*likeness
}

func newModel(s *Stages) *model {
	m := &model{Stages: *s, worth: widen(levels.Worth(s.Catch)), bySize: map[int]*byLevel{}, likenesses: map[int]*likeness{}}
	if m.Thresholds == (calls.Thresholds{}) {
		m.Thresholds = calls.DefaultThresholds()
	}
	alone, pooled := m.detects(1), m.detects(followUpSize)
	for k, worth := range m.worth {
		m.findings[k] = finding{worth, worth * alone[k], worth * pooled[k] * pooled[k] * (1 - followUpHidden)}
	}
	profiles := m.Shape.Profiles
	switch {
	case len(profiles) > 0:
	case m.NoCts:
		// Without levels, a prior is learned from results alone, and so is the chance of a sample that shows.
		profiles = []levels.Vector{levels.Bell(showingCt, 3)}
	default:
		profiles = []levels.Vector{m.Shape.Of(0)}
	}
	for _, narrow := range profiles {
		profile := widen(narrow)
		m.profiles, m.loads = append(m.profiles, profile), append(m.loads, profile.dot(m.detects(middlingSize)))
	}
	return m
}

const (
	// middlingSize is the size of pool at which a sample's load is stated. Loads only sort and balance samples, so any usual size would do.
	middlingSize = 16
	// showingCt stands for a sample that shows in any pool. Three standard deviations later, it still puts 5 copies into a pool of 32.
	showingCt = 22
)

var onlyProfile = []float32{1}

// mixture returns a person's weight for each profile.
func (m *model) mixture(person uint32) []float32 {
	count := len(m.Shape.Profiles)
	if count == 0 {
		return onlyProfile
	}
	return m.Shape.Mixture[int(person)*count:][:count]
}

// sample returns a person's sample, whose load is its chance of showing in a pool of middling size.
func (m *model) sample(person uint32, prior float32) sample {
	s := sample{person: person, prior: float64(prior)}
	if prior > 0 {
		for p, weight := range m.mixture(person) {
			s.load += s.prior * float64(weight) * m.loads[p]
		}
	}
	return s
}

// virus returns the mean probability of each level among some samples.
func (m *model) virus(samples []sample) (mean byLevel) {
	sums := make([]float64, len(m.profiles))
	for _, s := range samples {
		if s.prior > 0 {
			for p, weight := range m.mixture(s.person) {
				sums[p] += s.prior * float64(weight)
			}
		}
	}
	for p, sum := range sums {
		mean.add(sum/float64(len(samples)), &m.profiles[p])
	}
	return mean
}

func totalLoad(samples []sample) (total float64) {
	for _, s := range samples {
		total += s.load
	}
	return total
}

// spent returns what the lab pays, in tests.
func (m *model) spent(c cost) float64 {
	if m.TransfersPerTest == 0 {
		return c.tests
	}
	return c.tests + c.transfers/m.TransfersPerTest
}

// total is the quantity that a plan minimises.
func (m *model) total(c cost) float64 { return m.spent(c) + c.loss }

// detects returns the chance that a sample of each level makes a pool of a size positive.
func (m *model) detects(size int) *byLevel {
	chances := m.bySize[size]
	if chances == nil {
		chances = new(byLevel)
		for k := range chances {
			chances[k] = m.Channel.Detects(levels.Ct(k), size)
		}
		m.bySize[size] = chances
	}
	return chances
}

// strangerShape is the distribution over levels of a sample that contaminates a well.
var strangerShape = widen(new(levels.Shape).Of(0))

// strays returns the chance that a pool of a size reads like each level, although none of its samples is the cause.
func (m *model) strays(size int) (chances byLevel) {
	rates := m.Channel.Rates()
	for k, detects := range m.detects(size) {
		chances[k] = rates[levels.Contaminated] * strangerShape[k] * detects
	}
	// A false positive reads like a single copy.
	oneCopy := levels.Ct(0) - (levels.OneCopy + m.Channel.Later() - m.Channel.Assay().Shift(size))
	chances[min(max(int(math.Round(oneCopy)), 0), levels.Count-1)] += m.Channel.Assay().FalsePositive + rates[levels.Late]
	return chances
}
