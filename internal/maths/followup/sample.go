package followup

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Levels are taken two at a time, and the strongest all together.
const (
	bins     = 12
	binWidth = 2
	// MostPools is the most pools that a sample goes into.
	MostPools = 3
)

type byBin [bins]float32

func binCt(b int) float64 { return levels.Ct(binWidth*b) - 0.5 }

// sample is a person in doubt.
type sample struct {
	person uint32
	x      float32
	// pool is the first-stage pool that they may be the case in, or −1. Of the samples
	// that compete for it, its rivals, one at most is positive in the bins that explain it.
	pool     int
	explains [bins]bool
	group    int
	// like is the probability of a level that reads like the bin's, and hides that
	// of one which would hide it.
	like, hides byBin
	// stake is the worth that is lost if they are missed, and parts splits it by bin.
	stake float32
	parts []part

	// These belong to the search.
	pools []int
	// counted is what its group has of it as uncleared.
	counted byBin
	// loss is negative until it is worked out again.
	loss float32
}

// part is a bin that a sample may be in.
type part struct {
	bin   int
	stake float32
	// rest is the probability of the alternatives in which no rival is the case.
	rest float32
	// against is as design.against gave it when mates was set.
	against float32
	// mates is what the other members of each of the sample's pools amount to.
	mates [MostPools]mates
}

// mates sums, over a pool's other members, the chance that they hide a level, and
// that they could be taken for it although their other pools have had their say.
type mates struct{ hide, rivals, others float32 }

// Neighbouring bins are taken as one until they have this share of a sample's stake, or this much.
const leastShare, leastStake = 0.12, 0.4

const (
	// wrongCall is about what it is worth, in tests, to be sure of a likely case.
	wrongCall = 12
	// A pool of the usual size holds few copies from so many cycles before the limit.
	usualSize, fewCopies = 8, 2.5
	// A weaker level hides another sooner than it is taken for it.
	hidesSooner = 1.5
)

func newSample(r *Request, c *levels.Channel, person int) *sample {
	s := &sample{person: uint32(person), x: r.Probability[person], pool: -1}
	var mass, stakes byBin
	for k, p := range r.Solver.Posterior(person) {
		b := min(k/binWidth, bins-1)
		mass[b] += s.x * p
		// A call that is likely must also be right, however weak the sample.
		stake := s.x * p * (r.Worth[k] + wrongCall*s.x*s.x)
		stakes[b], s.stake = stakes[b]+stake, s.stake+stake
	}
	// The more the readings scatter, the further apart two levels must be to be told apart.
	like := func(apart int) float32 {
		if r.NoCts {
			return 1
		}
		u := float64(apart*binWidth) / (0.9 + c.Scatter())
		return float32(math.Exp(-u * u / 2))
	}
	for b := range bins {
		for other, p := range mass {
			// Of few copies a reading says little, so a weaker sample that shows at all reads the same.
			alike := like(other - b)
			if shows := c.Detects(binCt(b), usualSize); other < b && binCt(b)+c.Assay().Shift(usualSize) > levels.OneCopy+c.Later()-fewCopies {
				alike = max(alike, float32(c.Detects(binCt(other), usualSize)/(shows+1e-9)))
			}
			if s.like[b] += p * alike; other >= b {
				s.hides[b] += p
			} else {
				s.hides[b] += p * min(alike*hidesSooner, 1)
			}
		}
	}
	if !r.NoCts {
		s.findPool(r.Solver, c)
	}
	s.split(&stakes)
	return s
}

// split makes the parts, each at the middle of its bins.
func (s *sample) split(stakes *byBin) {
	var stake, moment float32
	enough, rest := min(leastShare*s.stake, leastStake), s.stake
	for b, more := range stakes {
		stake, moment, rest = stake+more, moment+float32(b)*more, rest-more
		if stake >= enough && rest >= enough/4 || b == bins-1 && stake > 0 {
			s.parts = append(s.parts, part{bin: int(moment/stake + 0.5), stake: stake})
			stake, moment = 0, 0
		}
	}
}

// findPool picks the sample's pool with a Ct that allows the weakest case, since they
// can be no stronger than that.
func (s *sample) findPool(solver *levels.Solver, c *levels.Channel) {
	weakest := math.Inf(-1)
	for _, j := range solver.Pools(int(s.person)) {
		size := int(solver.Start[j+1] - solver.Start[j])
		ct := float64(solver.Ct[j]) - c.Assay().Offset() - c.Assay().Shift(size)
		if solver.Ct[j] == 0 || ct <= weakest {
			continue
		}
		weakest, s.pool = ct, int(j)
		late := ct+c.Assay().Shift(size) > levels.OneCopy+c.Later()-2
		for b := range bins {
			s.explains[b] = late || binCt(b) < ct+1+1.5*c.Scatter()
		}
	}
}
