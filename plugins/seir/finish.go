package seir

import (
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// trust tempers the evidence that is carried to later rounds.
	trust = 1.0
	// strayCredit is the part of the unforeseen infections that counts as stray.
	strayCredit = 1.0
	clusterDays = 1.0
	mistaken    = 0.5
)

// finish applies the round's evidence and the fitted guard to a copy of the
// forecast, and learns from the difference.
func (m *model) finish(in sdk.Pseudodata) sdk.Outcome {
	m.read(in)
	g := m.previous(in)
	warnings := m.warnings(g)
	if trust != 1 {
		for i, r := range m.ratio {
			m.ratio[i] = math.Pow(r, trust)
		}
	}
	state := sdk.State{Width: m.beliefs.Width, PerPerson: slices.Clone(m.beliefs.PerPerson)}
	ages := len(m.hazard)
	sums := parallel.Sum(m.families.Len(), causes+2*ages, func(lo, hi int, sums []float64) {
		for f := lo; f < hi; f++ {
			members := m.families.Members(f)
			viral, _ := m.family(g, members)
			for _, i := range members {
				v := m.verdict(g, i, viral)
				m.countInfections(int(i), g, v, sums[:causes])
				m.countRecoveries(int(i), g, v, sums[causes:][:ages], sums[causes+ages:])
				m.update(state.Of(int(i)), int(i), g, v)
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
	return sdk.Outcome{State: state, Warnings: warnings}
}

// update turns a forecast into the posterior.
func (m *model) update(b belief, i int, g guard, v verdict) {
	s := m.stakes[i]
	// taken is the weight that unforeseen infections took from each unit of open mass.
	taken := (v.lone*v.ifNegative() + v.cluster*v.viral) / max(float64(s.open), 1e-30)
	// A doubted infection is over, or never was.
	dropped := float64(s.positive) * g.doubt * v.ifNegative()
	b[susceptible] = flush(float64(b[susceptible])*(v.ifNegative()-taken) + dropped*mistaken)
	b[recovered] = flush(float64(b[recovered])*(v.ifNegative()-reinfection*taken) + dropped*(1-mistaken))
	b.scale((1 - g.doubt) * v.ifPositive())
	b.spread(v.lone*v.ifPositive(), m.window(i))
	b.spread(v.clustered(), max(m.window(i), clusterDays))
	b.observe(1)
}

func (m *model) countInfections(i int, g guard, v verdict, infections []float64) {
	for c, mass := range m.caught[i] {
		infections[c] += min(float64(mass)*(1-g.doubt)*v.ifPositive(), 1)
	}
	if float64(m.unseen[i]) < m.course.days {
		infections[stray] += strayCredit * v.lone * v.ifPositive()
	}
}

// countRecoveries counts, by yesterday's age, who recovered overnight and who did not.
func (m *model) countRecoveries(i int, g guard, v verdict, recoveries, survivals []float64) {
	if m.span == 0 {
		return
	}
	ages := m.belief(i).ages()
	for a := range recoveries {
		// The last two ages both lead to the last, so they share what is learned.
		p, h := float64(ages[min(a+1, len(ages)-1)]), m.hazard[a]
		recoveries[a] += p * (h/(1-h) + g.doubt) * v.ifNegative()
		survivals[a] += p * (1 - g.doubt) * v.ifPositive()
	}
}

// warnings tells the operator when the guard had to move the forecast far.
func (m *model) warnings(g guard) []string {
	if m.span == 0 {
		return nil
	}
	c := m.count(g)
	var warnings []string
	if unforeseen := c.lone.events + c.member.events; unforeseen > 8+0.2*c.doubt.exposure {
		warnings = append(warnings, fmt.Sprintf(
			"the results fit the prior badly: about %.0f people are positive whom history and contacts did not point to, "+
				"so a weaker prior was used; look for a source outside the cohort or for missing contacts", unforeseen))
	}
	if c.doubt.events > 3+0.05*c.doubt.exposure {
		warnings = append(warnings, fmt.Sprintf(
			"the results fit the prior badly: about %.0f people who were expected to be positive are not, "+
				"so a weaker prior was used; check whether infections are shorter than the course parameter, %g days", c.doubt.events, m.course.days))
	}
	return warnings
}
