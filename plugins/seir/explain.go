package seir

import (
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

var (
	background = sdk.Reason{Kind: "background", Text: "infection from no known source"}
	givenRisk  = sdk.Reason{Kind: "risk", Text: "the risk given for this person"}
)

// trace splits one person's positive mass by where it came from, and takes
// each part through the same steps as the whole. A nil trace does nothing.
type trace struct {
	person int
	width  int
	parts  []part
}

type part struct {
	reason sdk.Reason
	mass   belief
}

// explain makes the forecast again, which spares every round the bookkeeping.
func (m *model) explain(person int) []sdk.Reason {
	t := &trace{person: person}
	newForecast(m.Round, t)
	t.scale(person, 1-m.usual.doubt)
	s := m.usual.split(m.alone[person])
	members := []uint32{uint32(person)}
	if m.Family != nil && m.Family[person] >= 0 {
		members = m.families.Members(int(m.Family[person]))
	}
	t.add(person, background, s.lone+s.cluster*m.usual.viral*m.blindness(members), 1)
	var reasons []sdk.Reason
	for _, p := range t.parts {
		if p.reason.Probability = p.mass.positive(); p.reason.Probability > 0 {
			reasons = append(reasons, p.reason)
		}
	}
	return reasons
}

func (t *trace) begin(f *forecast) {
	if t == nil {
		return
	}
	t.width = f.beliefs.Width
	reason := sdk.Reason{Kind: "history", Text: "may have been positive at the last round, and not yet recovered", Ago: f.span}
	t.parts = []part{{reason, append(belief(nil), f.belief(t.person)...)}}
}

// add notes mass that was infected within the last days. Reasons that have no
// one day are merged.
func (t *trace) add(person int, why sdk.Reason, mass, days float64) {
	if t == nil || person != t.person || mass <= 0 {
		return
	}
	for _, p := range t.parts {
		if why.Ago == 0 && p.reason.Text == why.Text {
			p.mass.spread(mass, days)
			return
		}
	}
	p := part{why, make(belief, t.width)}
	p.mass.spread(mass, days)
	t.parts = append(t.parts, p)
}

func (t *trace) scale(person int, factor float64) {
	if t == nil || person != t.person {
		return
	}
	for _, p := range t.parts {
		p.mass.scale(factor)
	}
}

// day follows transmission.step, and shares what contacts caused among them.
func (t *trace) day(spread *transmission, ago int, contacts *sdk.Contacts, caught [causes]float64) {
	i := t.person
	for _, p := range t.parts {
		p.mass.age(spread.hazard)
	}
	t.add(i, background, caught[stray], 1)
	if mass := caught[familyRecorded] + caught[familyUnrecorded]; mass > 0 {
		others := spread.families.Others(int(spread.Family[i]), i)
		t.add(i, sdk.Reason{Kind: "family", Text: "living with people who may have been infectious", Others: others}, mass, 1)
	}
	for k, a := range contacts.A {
		other := contacts.B[k]
		if int(other) == i {
			other = a
		} else if int(a) != i {
			continue
		}
		if pressure := float64(spread.pressure[i]); pressure > 0 {
			why := sdk.Reason{Kind: "contact", Text: "a contact with someone who may have been infectious", Others: []int{int(other)}, Ago: ago}
			t.add(i, why, caught[contact]*spread.weight(contacts, k)*float64(spread.infectious[other])/pressure, 1)
		}
	}
}
