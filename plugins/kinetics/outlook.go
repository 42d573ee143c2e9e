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

const (
	// sourceDays is the number of days that count for a person's source. Older infections have little spread left.
	sourceDays = 7
	// notableExcess is a choice of wording: a source is named if it adds half of the usual risk.
	notableExcess = 0.5
)

// sourceOf gives the source that an outlook names for each cause.
var sourceOf = [causes]sdk.Source{
	stray: sdk.FromGivenRisk, contact: sdk.FromContact, family: sdk.FromFamily,
	firstGroup: sdk.FromGroup, firstGroup + 1: sdk.FromGroup, firstGroup + 2: sdk.FromGroup,
}

// sources names the cause by which each person's exposure most exceeds the cohort's mean. Everybody has some
// exposure by every cause, so a cause is named only if its excess is the share notableExcess of the mean exposure in all.
func (m *model) sources(beliefs []belief) []sdk.Source {
	exposure, p := make([][causes]float32, m.People), m.newPressure()
	for a := range sourceDays {
		m.press(p, beliefs, a)
		parallel.For(m.families.Len(), func(lo, hi int) {
			m.eachForce(p, lo, hi, func(i uint32, by *[causes]float32, _ float32) {
				for c, force := range by {
					exposure[i][c] += force
				}
			})
		})
	}
	usual, usualInAll := usualExposure(exposure)
	sources := make([]sdk.Source, m.People)
	for i := range sources {
		largest := notableExcess * usualInAll
		for c, force := range &exposure[i] {
			if force-usual[c] > largest && sourceOf[c] != sdk.FromAnywhere {
				largest, sources[i] = force-usual[c], sourceOf[c]
			}
		}
		if beliefs[i].isSpokenFor() {
			sources[i] = sdk.FromEarlierTest
		}
	}
	return sources
}

// usualExposure returns the mean exposure by each cause, and in all.
func usualExposure(exposure [][causes]float32) (usual [causes]float32, inAll float32) {
	sums := parallel.Sum(len(exposure), causes, func(lo, hi int, sums []float64) {
		for i := lo; i < hi; i++ {
			for c, force := range &exposure[i] {
				sums[c] += float64(force)
			}
		}
	})
	for c, sum := range sums {
		usual[c] = float32(sum / float64(max(len(exposure), 1)))
		inAll += usual[c]
	}
	return usual, inAll
}

// isSpokenFor reports whether the person's own tests have made an infection in the window spokenFor times as probable.
func (b *belief) isSpokenFor() bool {
	var infected, force float32
	for a, f := range b.forces() {
		infected, force = infected+b.ages()[a], force+f
	}
	return infected > spokenFor*force
}
