package seir

import (
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// The forecast treats people as independent, but the members of a family are
// mostly in doubt for one reason: whether the infection has got into the home.
// So each family gets a hidden state, hit or spared, that leaves every
// member's forecast the same on average and lets one's results count for all.
const (
	// kinship is how far the shared mass follows the family's state.
	kinship = 0.9
	// passedOn is how much of a relative's mass can have reached a person.
	passedOn = 1.0
	// matureAge is the age from which an infection counts as passed on.
	matureAge = 3
)

// tie is a person's forecast in a family that is hit and in one that is spared.
type tie struct{ hit, spared float32 }

func (t tie) evidence(ratio float64) float64 {
	hit, spared := float64(t.hit), float64(t.spared)
	return (1 - hit + hit*ratio) / (1 - spared + spared*ratio)
}

// prepareKin sets each family's chance of being hit, and its members' ties.
func (m *model) prepareKin() {
	m.ties, m.hit = make([]tie, m.People), make([]float64, m.families.Len())
	parallel.For(m.families.Len(), func(lo, hi int) {
		var shared []float64
		for f := lo; f < hi; f++ {
			members, total := m.families.Members(f), 0.0
			// An infection is shared once it is old enough to be passed on.
			shared = shared[:0]
			for _, i := range members {
				shared = append(shared, m.belief(int(i)).since(matureAge))
				total += shared[len(shared)-1]
			}
			share := closeness(members)
			sum, squares := 1e-9, 1e-18
			for k, i := range members {
				shared[k] = min(float64(m.alone[i].positive), shared[k]+passedOn*share*(total-shared[k]))
				sum += shared[k]
				squares += shared[k] * shared[k]
			}
			// This mean leans to the largest, as the family is hit if anybody is.
			hit := min(squares/sum, 0.999)
			m.hit[f] = hit
			for k, i := range members {
				p := logistic.Clamp(float64(m.alone[i].positive), 0, 1-leastNegative)
				rise := kinship * share * max(0, min(1-p, shared[k]*(1/hit-1)))
				m.ties[i] = tie{float32(min(p+rise, 1-leastNegative)), float32(max(p-rise*hit/(1-hit), 0))}
			}
		}
	})
}

// applyKin sets each stake to the forecast given the relatives' evidence.
func (m *model) applyKin() {
	parallel.For(m.families.Len(), func(lo, hi int) {
		for f := lo; f < hi; f++ {
			members := m.families.Members(f)
			var evidence logistic.Product
			for _, i := range members {
				evidence.Times(m.ties[i].evidence(m.ratio[i]))
			}
			all := evidence.Odds()
			for _, i := range members {
				t, s := m.ties[i], m.alone[i]
				hit := logistic.Posterior(m.hit[f], all/t.evidence(m.ratio[i]))
				p := float64(t.spared) + hit*float64(t.hit-t.spared)
				s.open *= float32((1 - p) / max(1-float64(s.positive), leastNegative))
				s.positive = float32(p)
				m.stakes[i] = s
			}
		}
	})
}
