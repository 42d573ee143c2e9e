package levels

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// Findings say where the results disagree with each other or with the assay.
// Pools are listed in order.
type Findings struct {
	// Absurd pools have a Ct that no sample could give them.
	Absurd []uint32
	// Unexpected pools are positive against what their members' other pools
	// say, and Failed ones negative against it.
	Unexpected, Failed []uint32
	// Background lists the late pools of a round in which clean reactions seem to amplify.
	Background []uint32
	// Late lists the pools with a Ct if the round's cases all seem weak, by Lateness cycles.
	Late     []uint32
	Lateness float64
	// Limit and Scatter are as learned, on the lab's scale. Gap is how much
	// later samples read alone than their pools predict.
	Limit, Scatter, Gap float64
}

const (
	// A pool is unexpected if the other pools make its reading contradicted times less likely.
	contradicted = 40
	// notableBackground is the rate of late amplification that is reported.
	notableBackground = 0.03
	// A round is late if its cases are on average lateBy cycles weaker than
	// expected, and that is lateErrors standard errors of cases that scatter by caseSD.
	lateBy, lateErrors, caseSD = 4.0, 3.0, 6.0
)

// Check looks the round over. x is each person's probability of having virus.
func (s *Solver) Check(x []float32) Findings {
	f := Findings{Limit: s.channel.limit + s.Assay.Offset(), Scatter: s.channel.scatter, Gap: estimate(gaps, s.learned.Gaps, 0, gapSD)}
	odd := make([]bool, len(s.Positive))
	parallel.For(len(odd), func(lo, hi int) {
		var scratch []row
		for j := lo; j < hi; j++ {
			odd[j] = s.odd(j, &scratch)
		}
	})
	var late, read []uint32
	for j, odd := range odd {
		switch {
		case s.absurd(j):
			f.Absurd = append(f.Absurd, uint32(j))
		case odd && s.Positive[j]:
			f.Unexpected = append(f.Unexpected, uint32(j))
		case odd:
			f.Failed = append(f.Failed, uint32(j))
		}
		if r := s.reading(j); r.kind == measured && !r.beyond {
			if read = append(read, uint32(j)); s.channel.isLate(r) {
				late = append(late, uint32(j))
			}
		}
	}
	if s.channel.background > notableBackground || s.allLate() {
		f.Background = late
	} else if f.Lateness = s.lateness(x); f.Lateness > 0 {
		f.Late = read
	}
	return f
}

// odd reports whether a result may well be a fault.
func (s *Solver) odd(j int, scratch *[]row) bool {
	at := s.loudAt[j]
	if at < 0 {
		failure, quiet := s.channel.assay.Failure, s.allQuiet(j)
		return failure*(1-quiet) > quiet/4
	}
	p := &s.loud[at]
	if p.reading.kind != measured || p.reading.beyond || s.channel.isLate(p.reading) {
		return false // late pools come and go by chance
	}
	strongest := s.strongest(j, scratch)
	all, faulty := s.channel.row(&p.reading, s.Assay.Shift(len(s.pool(j))))
	expected, unaided := all.dot(&strongest), 0.0
	var shape [Count]float64
	for _, i := range s.pool(j) {
		s.Shape.of(int(i), &shape)
		for k, x := range &shape {
			unaided += x * all[k+1] * s.odds[i] / (1 + s.odds[i])
		}
	}
	return faulty.dot(&strongest) > expected/3 || len(s.pool(j)) > 1 && contradicted*expected < min(unaided, 0.05)
}

// lateness returns by how many cycles the cases behind the Cts are weaker than
// their priors, or 0 if chance could do that.
func (s *Solver) lateness(x []float32) float64 {
	if len(s.Ct) == 0 || slices.Max(s.Ct) == 0 {
		return 0
	}
	sums := parallel.Sum(s.People, 2, func(lo, hi int, sums []float64) {
		var shape [Count]float64
		for i := lo; i < hi; i++ {
			if !s.isLoud(i) || x[i] < 0.02 {
				continue
			}
			s.Shape.of(i, &shape)
			posterior, seen := s.Posterior(i), s.unseen[s.poolOf[s.edges(i)[0]]]
			var before, after, massBefore, massAfter float64
			for k, unseen := range seen {
				p, q := shape[k]*(1-unseen), float64(posterior[k])*(1-unseen)
				before, massBefore, after, massAfter = before+p*Ct(k), massBefore+p, after+q*Ct(k), massAfter+q
			}
			if massBefore > 0 {
				sums[0] += float64(x[i]) * massAfter
				sums[1] += float64(x[i]) * (after - massAfter*before/massBefore)
			}
		}
	})
	if cases, mean := sums[0], sums[1]/max(sums[0], 1); mean > max(lateBy, lateErrors*caseSD/math.Sqrt(cases+1e-9)) {
		return mean
	}
	return 0
}
