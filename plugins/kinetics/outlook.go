package kinetics

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// outlook says when each person may have been infected, from what source, and how many others the person could infect.
func (m *model) outlook() sdk.Outlook {
	infected := make([]float32, m.People*sdk.OutlookDays)
	beliefs := m.withTodaysHomeTests()
	for i := range beliefs {
		copy(infected[i*sdk.OutlookDays:], beliefs[i].ages()[:sdk.OutlookDays])
	}
	return sdk.Outlook{Infected: infected, Reach: m.reach(), Sources: m.sources(beliefs)}
}

// withTodaysHomeTests returns the beliefs with today's home tests weighed in full, since no decoder runs before a plan.
func (m *model) withTodaysHomeTests() []belief {
	if len(m.HomeTests.Positive)+len(m.HomeTests.Negative) == 0 {
		return m.beliefs
	}
	beliefs := slices.Clone(m.beliefs)
	positive, negative := m.pseudodataOfHomeTests()
	for _, i := range m.HomeTests.Positive {
		beliefs[i].observe(0, &positive)
	}
	for _, i := range m.HomeTests.Negative {
		beliefs[i].observe(0, &negative)
	}
	m.revise(beliefs)
	return beliefs
}

// reach returns the number of infections that sending each person home would avert, over a whole infection.
// A person is expected to go on meeting as many people as in the recorded days.
func (m *model) reach() []float32 {
	met, days := make([]float32, m.People), 0
	for a := range m.meetings {
		day := &m.meetings[a]
		if len(day.a) > 0 {
			days++
		}
		for k, i := range day.a {
			met[i] += day.weight(k)
			met[day.b[k]] += day.weight(k)
		}
	}
	reach := make([]float32, m.People)
	for f := range m.families.Len() {
		members := m.families.Members(f)
		atHome := (1 - homeFamilyShare) * m.rates[family] * closeness(members) * float32(len(members)-1)
		for _, i := range members {
			reach[i] = atHome + m.rates[community] + m.rates[contact]*met[i]/float32(max(days, 1))
			for g := range m.groupings {
				if m.groupings[g].of[i] >= 0 {
					reach[i] += m.rates[firstGroup+g]
				}
			}
		}
	}
	return reach
}

// These constants choose the words of an invitation, and change no probability.
const (
	// sourceDays is the number of days that count for a person's source. Older infections have little spread left.
	sourceDays = 7
	// Everybody has some exposure by every route. So a route is named only if people who are infected
	// with a probability above likelyCase account by that route for the share notableShare of all exposure.
	likelyCase, notableShare = 0.3, 0.15
	// A given risk is named if it is notableRisk times the parameter prevalence.
	notableRisk = 2
)

// sourceOf gives the source that an outlook names for each route.
var sourceOf = [causes]sdk.Source{
	contact: sdk.FromContact, family: sdk.FromFamily,
	firstGroup: sdk.FromGroup, firstGroup + 1: sdk.FromGroup, firstGroup + 2: sdk.FromGroup,
}

// sources names the route by which each person was most exposed to likely cases.
func (m *model) sources(beliefs []belief) []sdk.Source {
	exposure, sources := m.exposureToCases(beliefs), make([]sdk.Source, m.People)
	for i := range sources {
		if m.hasRisk(i) && float64(m.Risk[i]) > notableRisk*m.Params["prevalence"] {
			sources[i] = sdk.FromGivenRisk
		}
		largest := float32(0)
		for _, force := range beliefs[i].forces()[:sourceDays] {
			largest += notableShare * force
		}
		for c, force := range &exposure[i] {
			if force > largest && sourceOf[c] != sdk.FromAnywhere {
				largest, sources[i] = force, sourceOf[c]
			}
		}
		if beliefs[i].isSpokenFor() {
			sources[i] = sdk.FromEarlierTest
		}
	}
	return sources
}

// exposureToCases returns each person's force of infection from likely cases, by cause and summed over the last sourceDays.
func (m *model) exposureToCases(beliefs []belief) [][causes]float32 {
	isLikely := make([]bool, m.People)
	for i := range isLikely {
		isLikely[i] = beliefs[i].infected() > likelyCase
	}
	exposure, p := make([][causes]float32, m.People), m.newPressure()
	for a := range sourceDays {
		m.pressFrom(p, beliefs, a, isLikely)
		parallel.For(m.families.Len(), func(lo, hi int) {
			m.eachForce(p, lo, hi, func(i uint32, by *[causes]float32, _ float32) {
				for c, force := range by {
					exposure[i][c] += force
				}
			})
		})
	}
	return exposure
}

// isSpokenFor reports whether the person's own tests have made an infection in the window spokenFor times as probable.
func (b *belief) isSpokenFor() bool {
	var infected, force float32
	for a, f := range b.forces() {
		infected, force = infected+b.ages()[a], force+f
	}
	return infected > spokenFor*force
}
