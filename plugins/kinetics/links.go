package kinetics

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// links pass today's evidence on one person to everybody whom the person met in the
// window, since either may have infected the other. The effect is taken to first
// order, so it is a sum over meetings.
type links struct {
	// ends is by day and person.
	ends [window][]end
	news []news
}

// end is one person's side of a meeting on one day. If the person has virus today, the expected
// infectiousness on that day rises by infectious, and the chance of having been infected on that
// day rises by infected, per unit of force.
type end struct{ infectious, infected float32 }

// news is the change of a person's log-odds, to first order.
type news float32

// factor returns what the news multiplies the odds by. The factor is at least exp(−2),
// since the first-order effect overstates strong good news.
func (n news) factor() float64 {
	if n < 0 {
		return math.Exp(max(float64(n), -2))
	}
	return 1 + float64(n)
}

// newLinks works out the ends. By Bayes' rule the same two numbers also say how a
// change in the force on a person, or in how well they would explain another's
// infection, moves their odds of virus today.
func (m *model) newLinks() *links {
	l := &links{news: make([]news, m.People)}
	for d := range l.ends {
		l.ends[d] = make([]end, m.People)
	}
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			b, p := &m.beliefs[i], m.prior[i]
			var shift belief
			for a, mass := range b.ages() {
				virus := m.course.virus[a]
				shift.ages()[a] = mass * (virus/p - (1-virus)/max(1-p, 1e-6))
			}
			for d := range l.ends {
				atLarge := 1 - (1-m.rates[leak])*m.home.share(i, d)
				l.ends[d][i] = end{atLarge * shift.infectious(d+1), shift.ages()[d] / b.forces()[d]}
			}
		}
	})
	return l
}

// tell passes on each person's surprise: what their own tests add to their probability.
func (l *links) tell(n *network, surprise []float32) []news {
	parallel.For(n.families.Len(), func(lo, hi int) {
		for f := lo; f < hi; f++ {
			l.tellFamily(n.families.Members(f), n.rates[family], surprise)
		}
	})
	for d, ends := range &l.ends {
		m := &n.meetings[d]
		for k, i := range m.a {
			j := m.b[k]
			tie := n.rates[contact] * m.weight(k) * (ends[i].infected*ends[j].infectious + ends[i].infectious*ends[j].infected)
			l.news[i] += news(tie * surprise[j])
			l.news[j] += news(tie * surprise[i])
		}
	}
	return l.news
}

func (l *links) tellFamily(members []uint32, rate float32, surprise []float32) {
	for _, i := range members {
		l.news[i] = 0
	}
	if len(members) < 2 {
		return
	}
	rate *= closeness(members)
	for _, ends := range &l.ends {
		var all end
		for _, i := range members {
			all.infectious += ends[i].infectious * surprise[i]
			all.infected += ends[i].infected * surprise[i]
		}
		for _, i := range members {
			e := ends[i]
			l.news[i] += news(rate * (e.infected*(all.infectious-e.infectious*surprise[i]) + e.infectious*(all.infected-e.infected*surprise[i])))
		}
	}
}
