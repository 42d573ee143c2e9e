package roster

import (
	"cmp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// The reasons for being in no plan that do not come from the cases.
const (
	NoConsent = "no consent"
	// NoSample is for a sample that is missing or rejected, and for a person whom the register lacks.
	NoSample = "no sample"
)

// NotToSample returns the people from whom no sample is wanted on a date, each with the reason.
func NotToSample(view eventlog.View, date input.Day) (map[string]string, error) {
	people, errPeople := Read(view, date)
	list, err := cases.Read(view, date)
	err = cmp.Or(errPeople, err)
	if err != nil {
		return nil, err
	}
	why := list.KeptOut()
	for _, person := range people.WithoutConsent() {
		why[person] = NoConsent
	}
	return why, nil
}

// WithoutConsent returns, in byte order, the people whose consent is no.
func (r Roster) WithoutConsent() []string {
	var people []string
	for i := range r.Len() {
		if r.DetailOf(i).Consent == input.ConsentRefused {
			people = append(people, r.PersonIDs[i])
		}
	}
	return people
}

// Samples is what a date's register says. Its table may be nil.
//
// Once the register has one sample as received, whoever is not on the register has no
// sample. Until then the register only names exceptions, and everybody else has a sample.
type Samples struct {
	*input.Table
	// Received counts the samples on record as received.
	Received int
}

// ReadSamples returns the register of a date.
func ReadSamples(view eventlog.View, date input.Day) (Samples, error) {
	rows, err := cohort.Rows(view, input.Samples, date)
	return SamplesOf(rows.Table), err
}

// SamplesOf returns the register that a canonical table of samples, which may be nil, makes.
func SamplesOf(table *input.Table) Samples {
	s := Samples{Table: table}
	for i := range table.Len() {
		if table.DetailOf(i).State == input.Received {
			s.Received++
		}
	}
	return s
}

// stateAt returns the state of the sample in a row. The row is canonical.Absent for a person who is not on the register.
func (s Samples) stateAt(row uint32) input.SampleState {
	switch {
	case row != canonical.Absent:
		return s.DetailOf(int(row)).State
	case s.Received > 0:
		return input.Missing
	}
	return input.Received
}

// Without returns those of some people, in byte order, who have no sample.
func (s Samples) Without(people []string) []string {
	var without []string
	for i, row := range canonical.Places(people, idsOf(s.Table)) {
		if s.stateAt(row) != input.Received {
			without = append(without, people[i])
		}
	}
	return without
}
