package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Config is all that an experiment's numbers depend on. Start from its Defaults.
type Config struct {
	// Each denoiser runs under each decoder. Baselines have their own of both.
	Denoisers []string `json:"denoisers"`
	Decoders  []string `json:"decoders"`
	Baselines []string `json:"baselines"`
	// CtDenoisers and CtDecoders, unless empty, take the place of Denoisers and Decoders for a study that has Cts.
	CtDenoisers []string `json:"ct_denoisers,omitempty"`
	CtDecoders  []string `json:"ct_decoders,omitempty"`
	// Each of Params goes to those of Denoisers that declare it.
	Params map[string]float64 `json:"params"`
	// LipoRounds is the most rounds that lipo, which is slow, decodes in a run.
	LipoRounds int `json:"lipo_rounds"`

	// The seeds are Seed, Seed+1 and so on, Seeds in all.
	Seed  uint64 `json:"seed"`
	Seeds int    `json:"seeds"`

	// Studies, if any, take the place of People, Days and Prevalences.
	Studies     []*Study  `json:"-"`
	People      int       `json:"people,omitempty"`
	Days        int       `json:"days,omitempty"`
	Prevalences []float64 `json:"prevalences,omitempty"`
	// An infection lasts from Shortest to Longest days. With 0 it lasts as long
	// as the simulator or the study has it.
	Shortest int `json:"shortest_infection,omitempty"`
	Longest  int `json:"longest_infection,omitempty"`

	Pools []int `json:"pools,omitempty"`
	// MaxPoolSizes are the limits to try in a closed loop, with 0 for none.
	MaxPoolSizes  []int   `json:"max_pool_sizes,omitempty"`
	FalsePositive float64 `json:"false_positive"`
	FalseNegative float64 `json:"false_negative"`

	Plugins host.Config `json:"-"`
	// Progress, if set, is told of each run that ends, one call at a time.
	Progress func(done, total int) `json:"-"`
}

// defaults fills in what the experiments have in common.
func defaults(c Config) Config {
	outbreak, settings := simulate.DefaultConfig(), input.DefaultSettings().Resolved(false)
	c.Decoders, c.LipoRounds, c.Seed = []string{settings.Decoder}, 4, outbreak.Seed
	c.People, c.Days = cmp.Or(c.People, outbreak.People), outbreak.Days
	c.FalsePositive, c.FalseNegative = cmp.Or(c.FalsePositive, settings.FalsePositive), cmp.Or(c.FalseNegative, settings.FalseNegative)
	return c
}

// The decoder and the denoiser that read Cts, and the denoiser that they replace.
const ctDecoder, ctDenoiser, plainDenoiser = "levels", "kinetics2", "seir"

// PreferCts has the studies with Cts decoded from their Cts, whatever Decoders says. If replaceDenoiser
// is set, the denoiser that knows viral loads also takes the place of the denoiser that does not.
func (c *Config) PreferCts(replaceDenoiser bool) {
	c.CtDecoders = []string{ctDecoder}
	at := slices.Index(c.Denoisers, plainDenoiser)
	if replaceDenoiser && at >= 0 {
		c.CtDenoisers = slices.Clone(c.Denoisers)
		c.CtDenoisers[at] = ctDenoiser
	}
}

// withCts returns the Config for a study that has Cts.
func (c Config) withCts() Config {
	if len(c.CtDenoisers) > 0 {
		c.Denoisers = c.CtDenoisers
	}
	if len(c.CtDecoders) > 0 {
		c.Decoders = c.CtDecoders
	}
	return c
}

const maxSeeds = 10_000

// Validate names every setting that is out of range.
func (c Config) Validate() error {
	_, err := c.methods()
	all := []error{
		err, c.settings().Check(),
		distinct("prevalence", c.Prevalences), distinct("number of pools", c.Pools), distinct("largest pool size", c.MaxPoolSizes),
	}
	refuse := func(wrong bool, why string) {
		if wrong {
			all = append(all, errors.New(why))
		}
	}
	refuse(c.Seeds < 1 || c.Seeds > maxSeeds, fmt.Sprintf("the number of seeds must be from 1 to %d", maxSeeds))
	refuse(c.LipoRounds < 1, "lipo needs at least 1 round")
	refuse(len(c.Pools) == 0 || slices.Min(c.Pools) < 1 || slices.Max(c.Pools) > input.MaxPeople, fmt.Sprintf("a number of pools must be from 1 to %d", input.MaxPeople))
	refuse(len(c.MaxPoolSizes) > 0 && slices.Min(c.MaxPoolSizes) < 0, "the largest pool size must be at least 1, or 0 for no limit")
	refuse(len(c.Prevalences) == 0 || slices.Min(c.Prevalences) <= 0, "a prevalence must be above 0")
	return errors.Join(append(all, c.outbreak(0, c.Seed).Validate())...)
}

func distinct[T cmp.Ordered](what string, values []T) error {
	for k, v := range values {
		if slices.Contains(values[:k], v) {
			return fmt.Errorf("the %s %v is given twice", what, v)
		}
	}
	return nil
}

func (c Config) settings() input.Settings {
	s := input.DefaultSettings().Resolved(false)
	s.FalsePositive, s.FalseNegative = c.FalsePositive, c.FalseNegative
	return s
}

func (c Config) outbreak(prevalence float64, seed uint64) simulate.Config {
	o := simulate.DefaultConfig()
	o.People, o.Days, o.Prevalence, o.Seed = c.People, c.Days, prevalence, seed
	if c.Longest != 0 {
		o.Shortest, o.Longest = c.Shortest, c.Longest
	}
	return o
}
