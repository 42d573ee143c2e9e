package seir

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// mistaken is the part of a doubted infection that never was. The rest is over.
const mistaken = 0.2

// finish applies the round's evidence and the fitted guard to a copy of the
// forecast, and learns from the difference.
func (m *model) finish(in sdk.Pseudodata) sdk.Outcome {
	m.read(in)
	g := m.previous(in)
	state := sdk.State{Width: m.beliefs.Width, PerPerson: slices.Clone(m.beliefs.PerPerson)}
	ages := len(m.hazard)
	sums := parallel.Sum(m.families.Len(), causes+2*ages, func(lo, hi int, sums []float64) {
		for f := lo; f < hi; f++ {
			members := m.families.Members(f)
			viral, _ := m.family(g, members)
			for _, i := range members {
				v := m.verdict(g, i, viral)
				w := m.weigh(i, g, v)
				m.countInfections(int(i), w, v, sums[:causes])
				m.countRecoveries(int(i), w, sums[causes:][:ages], sums[causes+ages:])
				m.update(state.Of(int(i)), int(i), w, v)
			}
		}
	})
	next := m.learned
	next.recoveries = slices.Clone(next.recoveries)
	for c := range causes {
		next.infections[c].add(sums[c], m.exposure[c])
	}
	for a := range ages {
		next.recoveries[a].add(sums[causes+a], sums[causes+a]+sums[causes+ages+a])
	}
	state.Shared = next.shared()
	return sdk.Outcome{State: state, Warnings: m.warnings(g, next.hazards(m.course.hazard, m.People))}
}

// weights are the factors that take a person's forecast to their posterior.
type weights struct {
	// Positive mass is kept, or dropped by the guard's doubt.
	kept, dropped float64
	// Negative mass stays, less what unforeseen infections took of its open part.
	negative, taken float64
}

func (m *model) weigh(i uint32, g guard, v verdict) weights {
	alone, s := m.alone[i], m.stakes[i]
	up := float64(s.positive) / max(float64(alone.positive), 1e-30)
	down := (1 - float64(s.positive)) / max(1-float64(alone.positive), leastNegative)
	return weights{
		kept: up * (1 - g.doubt) * v.ifPositive(), dropped: up * g.doubt * v.ifNegative(),
		negative: down * v.ifNegative(), taken: (v.lone*v.ifNegative() + v.cluster*v.viral) / max(float64(alone.open), 1e-30),
	}
}

func (m *model) update(b belief, i int, w weights, v verdict) {
	dropped := float64(m.alone[i].positive) * w.dropped
	b[susceptible] = flush(float64(b[susceptible])*(w.negative-w.taken) + dropped*mistaken)
	b[recovered] = flush(float64(b[recovered])*(w.negative-reinfection*w.taken) + dropped*(1-mistaken))
	b.scale(w.kept)
	b.spread(v.unforeseen(), m.window(i))
	b.observe(1)
}

func (m *model) countInfections(i int, w weights, v verdict, infections []float64) {
	for c, mass := range m.caught[i] {
		infections[c] += min(float64(mass)*w.kept, 1)
	}
	if float64(m.unseen[i]) < m.course.days {
		infections[stray] += v.unforeseen()
	}
}

// countRecoveries counts, by yesterday's age, who recovered overnight and who did not.
func (m *model) countRecoveries(i int, w weights, recoveries, survivals []float64) {
	if m.span == 0 {
		return
	}
	// The guard's doubt covers all the days since the last round, and tells of
	// a recovery only as far as the infection was believed.
	dropped := w.dropped * float64(m.alone[i].positive) / float64(m.span)
	ages := m.belief(i).ages()
	for a := range recoveries {
		// The last two ages both lead to the last, so they share what is learned.
		p, h := float64(ages[min(a+1, len(ages)-1)]), m.hazard[a]
		recoveries[a] += p * (h/(1-h)*w.negative + dropped)
		survivals[a] += p * w.kept
	}
}
