package column

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

const (
	presentHeadings = "present attendance attended attending here anwesend"
	absentHeadings  = "absent away abwesend"
)

// detailHeadings name the columns of a kind's details. They take only columns
// that nothing else has, and have no part in finding the header.
var detailHeadings = map[input.Kind]map[Field]string{
	input.People: {
		Joined: "joined join-date date-joined", Left: "left left-on leave-date leaving-date date-left date-of-leaving",
		Consent: "consent",
		// A register may be given as a list of people. No heading alone makes a column its state.
		Present: presentHeadings, Away: absentHeadings, State: "",
		Name: "name full-name pupil-name student-name employee-name staff-name pupil", FirstName: "first-name forename given-name", LastName: "last-name surname",
		Phone: "phone phone-number telephone tel mobile cell contact-number contact-phone parent-phone guardian-phone telefon",
	},
	input.Samples: {
		Barcode: "barcode tube tube-id tube-barcode sample-barcode sample sample-id specimen-id",
		State:   "state status sample-state", Present: presentHeadings + " received arrived", Away: absentHeadings + " missing",
	},
	input.Contacts: {Time: ""},
	input.Status: {
		Test: "test test-type type-of-test", SampleDate: "sample-date collection-date date-of-sample retest-of",
	},
}

func init() {
	for kind, headings := range detailHeadings {
		s := Schemas[kind]
		s.details = map[string]Field{}
		for f, list := range headings {
			s.Uses[f] = true
			for key := range cellvalue.NewWords(list) {
				s.details[key] = f
			}
		}
	}
}

// groupHeadings are kept as groups without being asked for.
var groupHeadings = cellvalue.NewWords("class team dorm dormitory bus form year year-group grade homeroom department dept shift ward site floor")

// Group is a column that is kept as a group.
type Group struct {
	Name string
	At   int
}

func (c *Map) addDetails(s *Schema, opts Choices) {
	for i, heading := range c.Headings {
		f, isDetail := s.details[cellvalue.Key(heading)]
		if isDetail && !c.Has(f) && !c.Chosen[f] && !slices.Contains(c.At[:], i) {
			c.At[f] = i
		}
	}
	if !s.Uses[Family] {
		return
	}
	// Of a class and a team neither is the family, unless the user says so.
	if rival := c.Rival[Family]; rival != Absent && groupHeadings.Has(c.Headings[rival]) && groupHeadings.Has(c.Heading(Family)) {
		c.At[Family], c.Rival[Family] = Absent, Absent
	}
	for i, heading := range c.Headings {
		name := GroupName(heading)
		wanted := groupHeadings.Has(heading) || IndexOfHeading(opts.Groups, heading) != Absent
		free := i == c.At[Family] || i == c.At[Consent] || !slices.Contains(c.At[:], i)
		if wanted && free && !slices.ContainsFunc(c.Groups, func(g Group) bool { return g.Name == name }) {
			c.Groups = append(c.Groups, Group{name, i})
		}
	}
}

// GroupName returns the name under which a column is kept as a group: "reg group" for "Reg  Group".
func GroupName(heading string) string {
	return strings.ToLower(strings.Join(strings.Fields(heading), " "))
}
