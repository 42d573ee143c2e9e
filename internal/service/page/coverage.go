package page

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Coverage sets a list of people, or a register, against the members on its date.
type Coverage struct {
	// New and Changed name such people of a list.
	New     string `json:"new"`
	Changed string `json:"changed"`
	// HasFamilies says that the people of a list keep real families, although the list offers a group in their place.
	HasFamilies bool `json:"has_families"`
	// Lacking names the members whom the file lacks, if it has most of them. Of a register on a budget, only the invited are expected.
	Lacking string `json:"lacking"`
	// NotAsked names the people whom a register on a budget has as giving a sample, though they were not invited.
	NotAsked string `json:"not_asked"`
}

// ReadCoverage sets a file against the members on a date. drafted is a fork of the log that has the file's rows.
// The result is nil for other kinds than people and samples, and without a list of people.
func ReadCoverage(view, drafted eventlog.View, date input.Day, file *input.Table) (*Coverage, error) {
	kind := file.Kind
	if kind != input.People && kind != input.Samples {
		return nil, nil
	}
	today, err := cohort.Today(view)
	if err != nil {
		return nil, err
	}
	date = cmp.Or(date, today)
	listed, err := cohort.Members(view, date)
	if err != nil || listed.Table == nil {
		return nil, err
	}
	after, err := cohort.Rows(drafted, kind, date)
	if kind == input.People {
		after, err = cohort.Members(drafted, date)
	}
	if err != nil {
		return nil, err
	}
	c := &Coverage{}
	if kind == input.People {
		c.HasFamilies = file.FamilyFrom != "" && !standsIn(after.Table, file.FamilyFrom)
		diff := canonical.Compare(listed.Table, after.Table)
		c.New, c.Changed = some(canonical.Gather(after.PersonIDs, diff.Added)), some(canonical.Gather(after.PersonIDs, diff.Changed))
	}
	var e *expectation
	expected := listed.Len()
	if kind == input.Samples {
		e, err = readExpectation(view, date)
		if err != nil {
			return nil, err
		}
	}
	if e != nil {
		expected, c.NotAsked = len(e.people), some(unexpectedSamples(e, after.Table))
	}
	if 2*len(file.PersonIDs) <= expected {
		return c, nil
	}
	// A register leaves alone the samples that are on record.
	has := after.PersonIDs
	if kind == input.People {
		has = slices.Sorted(slices.Values(file.PersonIDs))
	}
	var lacking []string
	for i, at := range canonical.Places(listed.PersonIDs, has) {
		if at == canonical.Absent && listed.DetailOf(i).Belongs(date) && e.expects(listed.PersonIDs[i]) {
			lacking = append(lacking, listed.PersonIDs[i])
		}
	}
	c.Lacking = some(lacking)
	return c, nil
}

// unexpectedSamples returns the people whose sample a register has as received, though none was expected.
func unexpectedSamples(e *expectation, register *input.Table) (people []string) {
	for row := range register.Rows() {
		if row.State == input.Received && !e.expects(row.Person) {
			people = append(people, row.Person)
		}
	}
	return people
}

func some(people []string) string {
	if len(people) == 0 {
		return ""
	}
	return phrase.IDs(people)
}

// standsIn reports whether the only families of a list of people are its groups of some name.
func standsIn(people *input.Table, group string) bool {
	for row := range people.Rows() {
		if row.Group != "" && row.Group != row.Groups.Get(group) {
			return false
		}
	}
	return true
}
