package kinetics

import (
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

// homeFamilyShare is the share of the usual spread to relatives that goes on when a case keeps apart at home.
//
//refit:try 0.1 0.7 budget --tests-per-week 150
const homeFamilyShare = 0.3

// shedding is an amount of infectiousness, with the part of it that comes from people who are at home.
type shedding struct{ all, atHome float32 }

// out returns the part that comes from people who are not at home.
func (s shedding) out() float32 { return s.all - s.atHome }

func (s *shedding) add(weight float32, more shedding) {
	s.all += weight * more.all
	s.atHome += weight * more.atHome
}

// without returns a sum of sheddings less one of its terms.
func (s shedding) without(own shedding) shedding {
	all := max(s.all-own.all, 0)
	return shedding{all, min(max(s.atHome-own.atHome, 0), all)}
}

// pressure is the infectiousness that reaches each person on one day.
type pressure struct {
	// age says which day: an infection of that day has this age now.
	age int
	// infectious is each person's own, and contacts is the weighted sum over each person's contacts.
	infectious, contacts []shedding
	// groups holds the sum over each group of each grouping, and community is the mean over the cohort.
	groups    [][]shedding
	community shedding
}

func (n *network) newPressure() *pressure {
	p := &pressure{infectious: make([]shedding, n.People), contacts: make([]shedding, n.People)}
	for _, g := range n.groupings {
		p.groups = append(p.groups, make([]shedding, len(g.closeness)))
	}
	return p
}

// press works out the pressure on the day of age a.
func (n *network) press(p *pressure, beliefs []belief, a int) { n.pressFrom(p, beliefs, a, nil) }

// pressFrom is press for the infectiousness of only some people. A nil slice stands for everybody.
func (n *network) pressFrom(p *pressure, beliefs []belief, a int, only []bool) {
	totals := parallel.Sum(n.People, 2, func(lo, hi int, totals []float64) {
		for i := lo; i < hi; i++ {
			all := float32(0)
			if only == nil || only[i] {
				all = beliefs[i].infectious(a + 1)
			}
			p.infectious[i], p.contacts[i] = shedding{all, all * n.home.share(i, a)}, shedding{}
			totals[0] += float64(all)
			totals[1] += float64(p.infectious[i].atHome)
		}
	})
	people := float64(max(n.People, 1))
	p.age, p.community = a, shedding{float32(totals[0] / people), float32(totals[1] / people)}
	m := &n.meetings[a]
	for k, i := range m.a {
		j, weight := m.b[k], m.weight(k)
		p.contacts[i].add(weight, p.infectious[j])
		p.contacts[j].add(weight, p.infectious[i])
	}
	for g, sums := range p.groups {
		clear(sums)
		for i, group := range n.groupings[g].of {
			if group >= 0 {
				sums[group].add(1, p.infectious[i])
			}
		}
	}
}

// eachForce visits the people of some families with their force of infection, by cause and in all.
func (n *network) eachForce(p *pressure, lo, hi int, visit func(i uint32, by *[causes]float32, force float32)) {
	var by [causes]float32
	for f := lo; f < hi; f++ {
		members := n.families.Members(f)
		var household shedding
		for _, i := range members {
			household.add(1, p.infectious[i])
		}
		familyRate := n.rates[family] * closeness(members)
		for _, i := range members {
			// averted is the force that staying at home would avert, if nothing leaked.
			averted := n.outsideForces(p, int(i), &by)
			relatives := household.without(p.infectious[i])
			keptApart := (1 - homeFamilyShare) * relatives.atHome
			by[family] = familyRate * (relatives.all - keptApart)
			by[leak] = n.rates[leak] * (averted + familyRate*keptApart)
			force := float32(0)
			for _, part := range &by {
				force += part
			}
			visit(i, &by, force)
		}
	}
}

// outsideForces sets the forces on person i from outside the family. It returns the further
// force that there would be if neither person i nor anybody else were at home.
func (n *network) outsideForces(p *pressure, i int, by *[causes]float32) (averted float32) {
	out := 1 - n.home.share(i, p.age)
	set := func(cause int, rate float32, from shedding) {
		by[cause] = rate * (out * from.out())
		averted += rate * (from.all - out*from.out())
	}
	if n.hasRisk(i) {
		// A risk takes the place of what everybody else is exposed to.
		risk := min(max(n.Risk[i], leastRisk), mostRisk)
		by[stray], by[community] = risk/(1-risk)/float32(n.course.positiveDays), 0
	} else {
		by[stray] = n.rates[stray]
		set(community, n.rates[community], p.community)
	}
	set(contact, n.rates[contact], p.contacts[i])
	for g := range n.groupings {
		by[firstGroup+g] = 0
		group := n.groupings[g].of[i]
		if group >= 0 {
			set(firstGroup+g, n.rates[firstGroup+g]*n.groupings[g].closeness[group], p.groups[g][group].without(p.infectious[i]))
		}
	}
	return averted
}
