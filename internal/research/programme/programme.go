// Package programme runs whole screening programmes on a simulated outbreak with
// viral loads: gtpipe's, and what labs do without it.
//
// In each round everybody gives a sample who is present and has not been found. A
// method may test the same samples a second time. Whoever it then calls positive is found.
package programme

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
)

// Config is a programme as a lab manager would describe it. Start from DefaultConfig.
type Config struct {
	People int `json:"people"`
	Days   int `json:"days"`
	// Prevalence is the share of people with virus on a mean day, if nobody were sent home.
	Prevalence float64 `json:"prevalence"`
	// Courses is as in simulate.Config, and CoursesFrom names its source in the result.
	Courses     [][]viralcourse.Swab `json:"-"`
	CoursesFrom string               `json:"courses,omitzero"`
	// Every holds the days from one round to the next, and is repeated.
	Every  []int   `json:"every"`
	Absent float64 `json:"absent"`
	// Contacts says whether they are recorded. Families always are.
	Contacts bool `json:"contacts"`
	// Scatter is the simulated lab's, in cycles. gtpipe is not told it.
	Scatter float64 `json:"scatter"`
	// Mishaps and NoCts are as in simulate.Assay, and hold for every method. gtpipe is not told the rate of mishaps.
	Mishaps float64 `json:"mishaps,omitzero"`
	NoCts   bool    `json:"no_cts,omitzero"`
	// Denoiser and ClearByTest are as in input.Settings. An empty Denoiser stands for the default.
	Denoiser    string `json:"denoiser,omitzero"`
	ClearByTest bool   `json:"clear_by_test,omitzero"`
	// OtherDenoisers each run the same programmes as Denoiser, and are compared with Denoiser.
	OtherDenoisers []string `json:"other_denoisers,omitzero"`
	// Pools is the number of gtpipe's pools in a first stage, or 0 for the advised number.
	Pools int `json:"pools,omitzero"`
	// Calibration asks for Row.Calibration.
	Calibration bool `json:"calibration,omitzero"`
	// Lab is what gtpipe is told. Its largest pool binds every method.
	Lab   input.Lab `json:"lab"`
	Seed  uint64    `json:"seed"`
	Seeds int       `json:"seeds"`
	// Thens lists the ways to run gtpipe.
	Thens []riskpools.Then `json:"thens"`

	Offline offline.Config `json:"-"`
	// Progress, if set, is told of each run that ends, one call at a time.
	Progress func(done, total int) `json:"-"`
}

// DefaultConfig returns eight weeks of testing twice a week.
func DefaultConfig() Config {
	lab := input.DefaultLab()
	lab.MaxPoolSize = 32
	return Config{
		People: 1000, Days: 56, Prevalence: 0.05, Every: []int{3, 4}, Absent: 0.1, Contacts: true,
		Scatter: simulate.DefaultTesting().Scatter, Lab: lab, Seed: 1, Seeds: 3,
		Thens: []riskpools.Then{riskpools.Retests, riskpools.FollowUp, riskpools.Nothing},
	}
}

func (c Config) outbreak(seed uint64) simulate.Config {
	o := simulate.DefaultConfig()
	o.People, o.Days, o.Prevalence, o.Seed, o.Loads = c.People, c.Days, c.Prevalence, seed, true
	o.Courses = c.Courses
	return o
}

func (c Config) assay(seed uint64) simulate.Assay {
	usual := simulate.DefaultTesting()
	return simulate.Assay{
		FalsePositive: usual.FalsePositive, FalseNegative: usual.FalseNegative,
		Scatter: c.Scatter, Mishaps: c.Mishaps, NoCts: c.NoCts, Seed: seed,
	}
}

func (c Config) settings(then riskpools.Then) input.Settings {
	s := input.DefaultSettings()
	s.Lab, s.ClearByTest = c.Lab, c.ClearByTest
	s.Denoiser = cmp.Or(c.Denoiser, s.Denoiser)
	// A new cohort is asked what prevalence it expects. settingsOf tells a named denoiser, which may have no such parameter.
	if s.Denoiser == input.Auto {
		s.Params = map[string]float64{"prevalence": min(max(c.Prevalence, 1e-4), 0.5)}
	}
	if c.NoCts {
		s.Decoder = s.Resolved(false).Decoder // as the first plan's warning advises
	}
	if then == riskpools.Nothing {
		s.PositiveThreshold = 0.5 // nothing will settle a doubt
	}
	return s
}

// Validate names every setting that is out of range.
func (c Config) Validate() error {
	all := []error{c.outbreak(c.Seed).Validate(), c.assay(c.Seed).Validate(), c.settings(riskpools.Retests).Check()}
	refuse := func(wrong bool, why string) {
		if wrong {
			all = append(all, errors.New(why))
		}
	}
	refuse(c.Prevalence <= 0, "the prevalence must be above 0")
	refuse(len(c.Every) == 0 || slices.Min(c.Every) < 1, "the days between rounds must be at least 1")
	refuse(c.Absent >= 1, "somebody must be present")
	refuse(c.Lab.MaxPoolSize < 2, "the largest pool must hold at least 2 samples")
	refuse(c.Pools < 0, "the number of pools must be at least 1, or 0 for the advised number")
	refuse(c.Seeds < 1 || c.Seeds > 1000, "the number of seeds must be from 1 to 1000")
	return errors.Join(all...)
}

// method tests a round's samples, and returns whom it finds.
type method func(ctx context.Context, date input.Day, present []string) (found []string, err error)

// world is one outbreak.
type world struct {
	Config
	*simulate.Outbreak
	lab  *simulate.Lab
	seed uint64
}

// run takes a method through the rounds, and adds what it found and missed to a tally.
func (w *world) run(ctx context.Context, m method, t *Tally) error {
	absences, found := rand.New(rand.NewPCG(w.seed, 0)), map[string]bool{}
	for date, k := simulate.FirstTestDay, 0; date <= w.LastTestDay(); date, k = date+input.Day(w.Every[k%len(w.Every)]), k+1 {
		present := slices.DeleteFunc(slices.Clone(w.IDs()), func(id string) bool { return absences.Float64() < w.Absent || found[id] })
		if len(present) == 0 {
			continue
		}
		positive, err := m(ctx, date, present)
		if err != nil {
			return fmt.Errorf("%s: %w", date, err)
		}
		for _, id := range positive {
			found[id] = true
		}
		t.count(present, found, w.Loads(date))
	}
	return ctx.Err()
}

// Run runs every method on the same outbreaks. The same Config gives the same Result.
func Run(ctx context.Context, c Config) (*Result, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	err := closedloop.CheckDenoisers(ctx, slices.Concat([]string{cmp.Or(c.Denoiser, input.Auto)}, c.OtherDenoisers), c.Offline.Plugins)
	if err != nil {
		return nil, err
	}
	result, worlds := &Result{Config: c}, make([]*world, c.Seeds)
	for k := range worlds {
		w := &world{Config: c, seed: c.Seed + uint64(k)}
		w.Outbreak, err = simulate.NewOutbreak(c.outbreak(w.seed))
		if err != nil {
			return nil, err
		}
		w.lab, err = w.QPCR(c.assay(w.seed))
		if err != nil {
			return nil, err
		}
		worlds[k], result.Prevalence = w, result.Prevalence+w.Outbreak.Prevalence()/float64(c.Seeds)
	}
	result.Rows, err = runRivals(ctx, worlds)
	if err != nil {
		return nil, err
	}
	err = result.runOurs(ctx, worlds)
	if err != nil {
		return nil, err
	}
	return result, nil
}

// calibrationEdges are finest at the low end, where nearly all probabilities lie.
var calibrationEdges = []float64{0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.8, 0.95, 1}

// runOurs runs gtpipe with each denoiser and kind of second stage on each outbreak, and adds the rows and differences.
func (r *Result) runOurs(ctx context.Context, worlds []*world) error {
	c := r.Config
	var arms []arm
	for _, denoiser := range slices.Concat([]string{c.Denoiser}, c.OtherDenoisers) {
		for _, then := range c.Thens {
			arms = append(arms, arm{denoiser, then})
		}
	}
	// Run k is of arm k ÷ seeds, on outbreak k mod seeds.
	seeds := len(worlds)
	tallies, calibrations := make([]Tally, len(arms)*seeds), make([]*score.Calibration, len(arms)*seeds)
	err := closedloop.RunAll(ctx, len(tallies), c.Progress, func(ctx context.Context, k int) error {
		a, w := arms[k/seeds], worlds[k%seeds]
		calibrations[k] = score.NewCalibration(calibrationEdges...)
		err := w.runPipeline(ctx, a, &tallies[k], calibrations[k])
		if err != nil {
			return fmt.Errorf("%s, seed %d: %w", a, w.seed, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	byArm := slices.Collect(slices.Chunk(tallies, seeds))
	for k, a := range arms {
		var sum Tally
		calibration := score.NewCalibration(calibrationEdges...)
		for seed, tally := range byArm[k] {
			sum.Add(tally)
			calibration.Merge(calibrations[k*seeds+seed])
		}
		row := newRow(a.String(), sum)
		if c.Calibration {
			row.Calibration = calibration.Bins()
		}
		r.Rows = append(r.Rows, row)
		baseline := k % len(c.Thens) // the first denoiser with the same second stage
		if baseline != k {
			r.Differences = append(r.Differences, newDifference(a.String(), arms[baseline].String(), byArm[k], byArm[baseline]))
		}
	}
	return nil
}
