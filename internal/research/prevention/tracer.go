package prevention

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// The rules of tracing. They are assumptions about what a diligent coordinator would do.
const (
	// A case is traced for tracedDays after the positive sample, through the contacts from infectiousDays before that sample.
	tracedDays, infectiousDays = 7, 3
	// A sample shows nothing until some days after the exposure, so a contact counts only from incubationDays on.
	incubationDays = 2
	// An exposed person comes first again so many days after their last sample.
	daysBetweenTracedSamples = 2
	// These weights rank the exposed. They are in rough proportion to the chance of infection in simulate.DefaultCommunity.
	relativeWeight, contactWeight, classmateWeight = 8, 1, 0.5
)

// tracer works out who was exposed to a recent case, from what gtpipe is told too.
type tracer struct {
	people            map[string]input.Row
	families, classes map[string][]string
	// cases holds the date of each recent case's positive sample, and recent the last days' contacts.
	cases  map[string]input.Day
	recent []simulate.Evening
}

func newTracer(people *input.Table) *tracer {
	t := &tracer{people: map[string]input.Row{}, families: map[string][]string{}, classes: map[string][]string{}, cases: map[string]input.Day{}}
	for row := range people.Rows() {
		t.people[row.Person] = row
		if row.Group != "" {
			t.families[row.Group] = append(t.families[row.Group], row.Person)
		}
		class := row.Groups.Get(simulate.ClassGroup)
		if class != "" {
			t.classes[class] = append(t.classes[class], row.Person)
		}
	}
	return t
}

func (t *tracer) addCases(people []string, sample input.Day) {
	for _, id := range people {
		t.cases[id] = sample
	}
}

func (t *tracer) hear(news simulate.Evening) {
	t.addCases(news.Positive(), news.Date)
	t.recent = slices.DeleteFunc(append(t.recent, news), func(old simulate.Evening) bool { return news.Date-old.Date >= tracedDays })
}

// exposure returns the sum of the weights of each person's exposures, as of a morning.
func (t *tracer) exposure(date input.Day) map[string]float64 {
	exposure := map[string]float64{}
	for id, sample := range t.cases {
		if date-sample > tracedDays {
			delete(t.cases, id)
			continue
		}
		person := t.people[id]
		for _, relative := range t.families[person.Group] {
			exposure[relative] += relativeWeight
		}
		for _, classmate := range t.classes[person.Groups.Get(simulate.ClassGroup)] {
			exposure[classmate] += classmateWeight
		}
	}
	for _, evening := range t.recent {
		if date-evening.Date >= incubationDays {
			t.addContacts(evening, exposure)
		}
	}
	return exposure
}

// addContacts adds the contacts of one day on which one of the two people was an infectious case.
func (t *tracer) addContacts(evening simulate.Evening, exposure map[string]float64) {
	contacts := evening.Contacts
	infectious := make([]bool, len(contacts.PersonIDs))
	for k, id := range contacts.PersonIDs {
		sample, isCase := t.cases[id]
		infectious[k] = isCase && evening.Date >= sample-infectiousDays
	}
	for row, a := range contacts.Person {
		b := contacts.Other[row]
		if infectious[a] {
			exposure[contacts.PersonIDs[b]] += contactWeight
		}
		if infectious[b] {
			exposure[contacts.PersonIDs[a]] += contactWeight
		}
	}
}
