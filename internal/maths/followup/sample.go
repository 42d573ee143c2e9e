package followup

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// The model takes the levels in bins of two. The last bin has all the strongest levels.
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
	// x is the probability that the sample has virus.
	x float32
	// pool is the first-stage pool whose Ct the sample may explain, or −1. The samples that compete for one
	// pool are rivals, and at most one of them has a level that explains the pool. explains marks the bins of those levels.
	pool     int
	explains [bins]bool
	// group is the number of the sample's group of rivals in the design, or −1.
	group int
	// For each bin, like is the probability that the sample has a level which reads like the bin's, and
	// hides is the probability that the sample has a level which would hide the bin's.
	like, hides byBin
	// stake is the expected worth that is lost if the sample is never called. parts splits the stake by level.
	stake float32
	parts []part

	// The remaining fields change during the search. pools are the sample's new pools.
	pools []int
	// counted is the sample's term in its group's sum uncleared, as design.recount last set the term.
	counted byBin
	// loss keeps the result of design.loss. It is negative while it is out of date.
	loss float32
}

// part is a range of levels that a sample may have, with the bin in the middle of the range and the range's stake.
type part struct {
	bin   int
	stake float32
	// rest is the probability of the explanations of the sample's first-stage pool in which no rival is the case.
	rest float32
	// against keeps the result of design.against from the last call of design.loss.
	against float32
	// mates has the sums over the other members of each of the sample's new pools.
	mates [MostPools]mates
}

// mates holds three sums over a pool's other members. hide is the expected number who hide a level. rivals and
// others are the expected numbers, among the rivals and among the rest, who could be taken for a case of that level.
type mates struct{ hide, rivals, others float32 }

// Neighbouring bins are merged into one part until the part has the share leastShare
// of the sample's stake, or the stake leastStake. Fewer parts make the search quicker.
const (
	leastShare = 0.12 //refit:try 0.05 0.3
	leastStake = 0.4  //refit:try 0.15 1
)

const (
	// A pool of usualSize samples, which is typical of follow-up pools, holds few copies in the last fewCopies cycles before the limit.
	usualSize = 8
	fewCopies = 2.5 //refit:try 1.5 3.5
	// A weaker mate hides a level hidesSooner times as often as the mate's reading is taken for that level.
	hidesSooner = 2.0 //refit:try 1.3 2.8
	// Two levels read alike if they are about likeWidth cycles apart, plus the lab's scatter.
	likeWidth = 1.2 //refit:try 0.6 1.8
	// The model of a miss is too hopeful about samples weaker than the Ct weakFrom, because it takes
	// their pools' readings for exact. So only weakShare of their worth is put at stake.
	weakFrom  = 31  //refit:try 29 33
	weakShare = 0.8 //refit:try 0.6 1
)

func newSample(r *Request, c *levels.Channel, person int, beside float32) *sample {
	virus := r.virus(person, beside)
	s := &sample{person: uint32(person), x: min(float32(virus.Sum()), 1), pool: -1}
	worths := r.Worth
	if r.WorthOf != nil {
		worths = r.WorthOf(person)
	}
	var mass, stakes byBin
	for k, p := range virus {
		b := min(k/binWidth, bins-1)
		mass[b] += p
		worth := worths[k]
		if levels.Ct(k) > weakFrom {
			worth *= weakShare
		}
		// A call that is likely must also be right, however weak the sample.
		stake := p * (worth + levels.WrongCall*s.x*s.x)
		stakes[b] += stake
		s.stake += stake
	}
	// The more the readings scatter, the further apart two levels must be to be told apart.
	like := func(apart int) float32 {
		if r.NoCts {
			return 1
		}
		u := float64(apart*binWidth) / (likeWidth + c.Scatter())
		return float32(math.Exp(-u * u / 2))
	}
	for b := range bins {
		for other, p := range mass {
			// A reading of few copies says little about the load, so a weaker sample that shows at all reads the same.
			alike := like(other - b)
			if other < b && binCt(b)+c.Assay().Shift(usualSize) > levels.OneCopy+c.Later()-fewCopies {
				alike = max(alike, float32(c.Detects(binCt(other), usualSize)/(c.Detects(binCt(b), usualSize)+1e-9)))
			}
			s.like[b] += p * alike
			if other >= b {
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

// split merges the bins into the sample's parts.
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

// findPool sets the sample's pool and explains. The pool is the one whose Ct implies the
// weakest case, since the sample can be no stronger than that.
func (s *sample) findPool(solver *levels.Solver, c *levels.Channel) {
	weakest := math.Inf(-1)
	for _, j := range solver.Pools(int(s.person)) {
		size := int(solver.Start[j+1] - solver.Start[j])
		ct := float64(solver.Ct[j]) - c.Assay().Offset() - c.Assay().Shift(size)
		if solver.Ct[j] == 0 || ct <= weakest {
			continue
		}
		weakest, s.pool = ct, int(j)
		// A reading within two cycles of the limit fits any level that shows. Otherwise a level
		// explains the pool if it is stronger than the reading, or weaker by less than the reading's error.
		late := ct+c.Assay().Shift(size) > levels.OneCopy+c.Later()-2
		for b := range bins {
			s.explains[b] = late || binCt(b) < ct+1+1.5*c.Scatter()
		}
	}
}
