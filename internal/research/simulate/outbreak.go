package simulate

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

const (
	// peakHorizon is the number of days in which the peak is looked for.
	peakHorizon = 250
	// earliestTest leaves the first cases time to spread before the first round.
	earliestTest = 8
	// maxOutsidePairs, per 1,000 people, is 20 outside contacts a person and day.
	maxOutsidePairs = 10000
)

// Outbreak is a population and its infections, up to the last test day. It
// holds no contacts, but draws them again when asked. It is safe for
// concurrent use.
type Outbreak struct {
	config     Config
	population *population
	stray      float64
	infections []infection
	// firstTest is the day of the epidemic that falls on FirstTestDay.
	firstTest  int
	prevalence float64
	ids        []string
}

// NewOutbreak simulates an outbreak. With c.Prevalence set it tries several,
// which differ in their outside pairs and their luck, and returns the closest.
// An import is added afterwards, so it changes nothing that comes before it.
func NewOutbreak(c Config) (*Outbreak, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	var o *Outbreak
	if c.Prevalence > 0 {
		o = closest(c)
	} else {
		o = aroundPeak(c, strayChance, c.Seed)
	}
	if c.ImportCases > 0 {
		o.infections = spread(o.population, o.config, o.stray, o.firstTest+c.Days, o.firstTest+c.ImportDay-2)
		o.measure()
	}
	o.ids = o.population.ids()
	return o, nil
}

func aroundPeak(c Config, stray float64, seed uint64) *Outbreak {
	o := &Outbreak{config: c, stray: stray, population: newPopulation(c.People, c.OutsidePairs, paperFamilySize, seed)}
	o.infections = spread(o.population, c, stray, peakHorizon+c.Days+earliestTest, -1)
	count := positives(o.infections, peakHorizon)
	o.firstTest = max(earliestTest, slices.Index(count, slices.Max(count))-c.Days/2)
	o.measure()
	return o
}

func (o *Outbreak) measure() {
	sum := 0
	for _, n := range positives(o.infections, o.firstTest+o.config.Days)[o.firstTest:] {
		sum += n
	}
	if o.config.Loads {
		sum = o.detectableDays()
	}
	o.prevalence = float64(sum) / float64(o.config.Days) / float64(o.config.People)
}

// closest steers the outside pairs toward c.Prevalence, with new luck at every
// attempt. Strays alone keep about 2% positive, so below the default number of
// pairs they are scaled down too.
func closest(c Config) *Outbreak {
	const tolerance = 0.01 // of the prevalence asked for
	usual := DefaultConfig().OutsidePairs
	miss := func(o *Outbreak) float64 { return math.Abs(o.prevalence - c.Prevalence) }
	rng := newStream(c.Seed).at(forAttempt, 0, 0)
	var best *Outbreak
	c.OutsidePairs = usual
	// Large populations vary little, and need few attempts.
	for range min(200, max(10, 2_000_000/c.People)) {
		o := aroundPeak(c, strayChance*min(1, c.OutsidePairs/usual), rng.Uint64())
		if best == nil || miss(o) < miss(best) {
			best = o
		}
		if miss(best) <= tolerance*c.Prevalence {
			break
		}
		step := min(2, max(0.5, math.Sqrt(c.Prevalence/o.prevalence)))
		c.OutsidePairs = min(50*usual, max(usual/100, c.OutsidePairs*step))
	}
	return best
}

// Prevalence returns the mean share of people who are positive on a test day.
func (o *Outbreak) Prevalence() float64 { return o.prevalence }

// LastTestDay returns the date on which the outbreak's record ends.
func (o *Outbreak) LastTestDay() input.Day { return FirstTestDay + input.Day(o.config.Days-1) }

// IDs returns everyone's id, family by family. The caller must not change them.
func (o *Outbreak) IDs() []string { return o.ids }

// day returns the day of the epidemic that falls on a date.
func (o *Outbreak) day(date input.Day) int { return o.firstTest + int(date-FirstTestDay) }
