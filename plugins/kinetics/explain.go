package kinetics

import (
	"slices"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Earlier tests speak for an infection if they have multiplied its probability by spokenFor.
// The factor changes only the wording of an explanation.
const spokenFor = 3

// explain splits a person's prior by the day of the infection, and each day in the
// window by its causes.
func (m *model) explain(person int) []sdk.Reason {
	reasons := []sdk.Reason{
		{Kind: "history", Text: "an earlier infection that may not be over"},
		{Kind: "background", Text: "infection from no known source"},
		{Kind: "family", Text: "living with people who may have been infectious"},
		{Kind: "at-home", Text: "spread that staying at home did not stop"},
	}
	const history, background, relatives, atHome, groups = 0, 1, 2, 3, 4
	for _, g := range m.groupings {
		reasons = append(reasons, sdk.Reason{Kind: "group", Text: "sharing a " + g.name + " with people who may have been infectious"})
	}
	if m.hasRisk(person) {
		reasons[background] = sdk.Reason{Kind: "risk", Text: "the risk given for this person"}
	}
	home := 0
	for !slices.Contains(m.families.Members(home), uint32(person)) {
		home++
	}
	reasons[relatives].Others = m.families.Others(home, person)
	b, p := &m.beliefs[person], m.newPressure()
	for a, mass := range b.ages() {
		share := float64(mass * m.course.virus[a])
		// An infection that earlier tests speak for is history, whatever caused it.
		if a >= window && m.span > 0 || a < window && mass > spokenFor*b.forces()[a] {
			reasons[history].Probability += share
			continue
		} else if a >= window {
			reasons[background].Probability += share
			continue
		}
		m.press(p, m.beliefs, a)
		m.eachForce(p, home, home+1, func(i uint32, by *[causes]float32, force float32) {
			if int(i) == person {
				share /= float64(force)
				reasons[background].Probability += share * float64(by[stray]+by[community])
				reasons[relatives].Probability += share * float64(by[family])
				reasons[atHome].Probability += share * float64(by[leak])
				for g := range m.groupings {
					reasons[groups+g].Probability += share * float64(by[firstGroup+g])
				}
				reasons = append(reasons, m.contactsOf(i, a, p, share)...)
			}
		})
	}
	return slices.DeleteFunc(reasons, func(r sdk.Reason) bool { return r.Probability <= 0 })
}

// contactsOf gives a reason for each of a person's meetings on the day of age a.
func (m *model) contactsOf(i uint32, a int, p *pressure, perForce float64) (reasons []sdk.Reason) {
	day := &m.meetings[a]
	for k, other := range day.a {
		if other == i {
			other = day.b[k]
		} else if day.b[k] != i {
			continue
		}
		reasons = append(reasons, sdk.Reason{
			Kind: "contact", Text: "a contact with someone who may have been infectious", Others: []int{int(other)}, Ago: a + 1,
			Probability: perForce * float64(m.rates[contact]*day.weight(k)*p.infectious[other].out()*(1-m.home.share(int(i), a))),
		})
	}
	return reasons
}
