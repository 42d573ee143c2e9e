package eventlog

import (
	"errors"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// newLab leaves the default out, so that a log without a lab of its own needs no later format.
func newLab(l input.Lab) *Lab {
	if l = l.OrDefaults(); l == input.DefaultLab() {
		return nil
	}
	return &Lab{
		DetectionLimit: l.DetectionLimit, CtScatter: l.CtScatter, Dilution: l.Dilution, CatchCt: l.CatchCt,
		MaxPoolSize: uint32(l.MaxPoolSize), MaxPoolsPerPerson: uint32(l.MaxPoolsPerPerson), TransfersPerTest: l.TransfersPerTest,
	}
}

func (l *Lab) lab() input.Lab {
	return input.Lab{
		DetectionLimit: l.GetDetectionLimit(), CtScatter: l.GetCtScatter(), Dilution: l.GetDilution(), CatchCt: l.GetCatchCt(),
		MaxPoolSize: int(l.GetMaxPoolSize()), MaxPoolsPerPerson: int(l.GetMaxPoolsPerPerson()), TransfersPerTest: l.GetTransfersPerTest(),
	}.OrDefaults()
}

// levels is the length of a profile.
const levels = 32

func (p *Prior) checkShape() error {
	if n := len(p.GetProfiles()) / levels; len(p.GetProfiles()) != n*levels || len(p.GetMixture()) != n*len(p.GetProbability()) {
		return errors.New("its profiles and their mixture do not fit its people")
	}
	return nil
}

func (l *Loads) check(people int) error {
	n := len(l.GetFlagged())
	if l != nil && (len(l.GetConcern()) != people || !below(l.GetFlagged(), people) || !slices.IsSorted(l.GetFlagged()) ||
		len(l.GetCt()) != n || len(l.GetCtLow()) != n || len(l.GetCtHigh()) != n) {
		return errors.New("its viral loads do not fit its people")
	}
	for _, rate := range l.GetRates() {
		counts := []float64{rate.GetEvents(), rate.GetChances(), rate.GetTotalEvents(), rate.GetTotalChances()}
		if slices.ContainsFunc(counts, func(count float64) bool { return !(count >= 0) || math.IsInf(count, 1) }) {
			return errors.New("its counts of mishaps are negative or not finite")
		}
	}
	return nil
}
