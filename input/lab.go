package input

import (
	"cmp"
	"fmt"
)

// Lab says how a lab's assay reads, and what pools the lab can make. A zero field
// stands for its default. Cts are as the lab's instrument gives them.
type Lab struct {
	// DetectionLimit is the Ct of a single copy in a reaction, and CtScatter the
	// standard deviation of a pool's Ct. Both are refined from the results.
	DetectionLimit float64 `json:"detection_limit"`
	CtScatter      float64 `json:"ct_scatter"`
	// Dilution is how many times every pool dilutes a sample. By default that is the pool's size.
	Dilution float64 `json:"dilution"`
	// CatchCt is the Ct, tested alone, up to which a sample must still be caught.
	CatchCt float64 `json:"catch_ct"`

	// MaxPoolSize and MaxPoolsPerPerson limit planned pools. By default the planner chooses.
	MaxPoolSize       int `json:"max_pool_size"`
	MaxPoolsPerPerson int `json:"max_pools_per_person"`
	// TransfersPerTest is the number of pipetting steps that cost as much as one test. A plan weighs
	// the two by this rate. 0 says that transfers are free, as they are for a robot.
	TransfersPerTest float64 `json:"transfers_per_test"`
}

// DefaultLab returns the lab of a cohort that declared none. A log that names no
// lab has this one, so it never changes.
func DefaultLab() Lab { return Lab{DetectionLimit: 38.5, CtScatter: 0.8, CatchCt: 35} }

// OrDefaults fills in the fields that are zero.
func (l Lab) OrDefaults() Lab {
	d := DefaultLab()
	l.DetectionLimit, l.CtScatter, l.CatchCt = cmp.Or(l.DetectionLimit, d.DetectionLimit), cmp.Or(l.CtScatter, d.CtScatter), cmp.Or(l.CatchCt, d.CatchCt)
	return l
}

func (l Lab) checkLab() error {
	const file = "settings"
	switch l = l.OrDefaults(); {
	case !(l.DetectionLimit >= 20 && l.DetectionLimit <= 50):
		return Errorf(file, 0, "the detection limit %g must be a Ct from 20 to 50", l.DetectionLimit)
	case !(l.CtScatter >= 0.5 && l.CtScatter <= 3.5):
		return Errorf(file, 0, "the Ct scatter %g must be from 0.5 to 3.5 cycles", l.CtScatter)
	case !(l.Dilution == 0 || l.Dilution >= 1 && l.Dilution <= 1000):
		return Errorf(file, 0, "the dilution %g must be from 1 to 1000 times, or 0 for the pool's size", l.Dilution)
	case !(l.CatchCt >= 10 && l.CatchCt <= 50):
		return Errorf(file, 0, "the Ct to catch, %g, must be from 10 to 50", l.CatchCt)
	case l.MaxPoolSize < 0 || l.MaxPoolSize > MaxPeople || l.MaxPoolsPerPerson < 0 || l.MaxPoolsPerPerson > MaxPeople:
		return Errorf(file, 0, "the largest pool (%d) and the most pools per person (%d) must be from 1 to %d, or 0 to leave them to the planner",
			l.MaxPoolSize, l.MaxPoolsPerPerson, MaxPeople)
	case !(l.TransfersPerTest == 0 || l.TransfersPerTest >= 0.1 && l.TransfersPerTest <= 1e6):
		return Errorf(file, 0, "the transfers per test (%g) must be from 0.1 to 1000000, or 0 if transfers cost nothing", l.TransfersPerTest)
	}
	return nil
}

// labWords continues Settings.String with what differs from the default.
func (l Lab) labWords() (text string) {
	l, d := l.OrDefaults(), DefaultLab()
	for _, s := range []struct {
		format       string
		value, usual float64
	}{
		{", one copy at Ct %g", l.DetectionLimit, d.DetectionLimit}, {", Ct scatter %g", l.CtScatter, d.CtScatter},
		{", dilution %g-fold", l.Dilution, 0}, {", catch up to Ct %g", l.CatchCt, d.CatchCt},
		{", pools of at most %.0f", float64(l.MaxPoolSize), 0}, {", at most %.0f pools each", float64(l.MaxPoolsPerPerson), 0},
		{", transfers per test %g", l.TransfersPerTest, 0},
	} {
		if s.value != s.usual {
			text += fmt.Sprintf(s.format, s.value)
		}
	}
	return text
}
