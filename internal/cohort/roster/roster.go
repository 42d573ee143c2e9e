// Package roster lists a cohort's people on a date, with their groups and samples.
package roster

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Member is what the list of people says of someone.
type Member struct {
	Person  string        `json:"person"`
	Family  string        `json:"family,omitempty"`
	Groups  input.Groups  `json:"groups"`
	Joined  input.Day     `json:"joined,omitzero"`
	Left    input.Day     `json:"left,omitzero"`
	Consent input.Consent `json:"consent,omitzero"`
}

// Belongs reports whether they are a member on a date.
func (m Member) Belongs(date input.Day) bool {
	return input.Detail{Joined: m.Joined, Left: m.Left}.Belongs(date)
}

// Roster is the list of people as it applies on a date. Its table may be nil.
type Roster struct{ *input.Table }

// Read returns the roster of a date.
func Read(view eventlog.View, date input.Day) (Roster, error) {
	listed, err := cohort.Members(view, date)
	return Roster{listed.Table}, err
}

// Of returns what is known of a person, which is only their id if they are not listed.
func (r Roster) Of(person string) Member {
	if r.Table != nil {
		if i, found := slices.BinarySearch(r.PersonIDs, person); found {
			return r.member(i)
		}
	}
	return Member{Person: person}
}

// AsOf returns a member of the latest list as an earlier roster has them, so that changes which are
// dated ahead stay ahead. A joiner whom that roster lacks, and a day of leaving, are given as they will be.
func (m Member) AsOf(earlier Roster) Member {
	if !earlier.Has(m.Person) {
		return m
	}
	then := earlier.Of(m.Person)
	then.Left = cmp.Or(then.Left, m.Left)
	return then
}

// Has reports whether a person is listed.
func (r Roster) Has(person string) bool {
	_, found := slices.BinarySearch(idsOf(r.Table), person)
	return found
}

func (r Roster) member(i int) Member {
	d := r.DetailOf(i)
	return Member{Person: r.PersonIDs[i], Family: r.GroupIDs[r.Group[i]], Groups: d.Groups, Joined: d.Joined, Left: d.Left, Consent: d.Consent}
}

// at is member for a place that may be canonical.Absent.
func (r Roster) at(place uint32, person string) Member {
	if place == canonical.Absent {
		return Member{Person: person}
	}
	return r.member(int(place))
}

// Everyone returns, in reading order, those who are listed for a date or were in a round up to it.
func Everyone(view eventlog.View, date input.Day) ([]Member, error) {
	ids, r, err := known(view, date, nil)
	if err != nil {
		return nil, err
	}
	places, members := canonical.Places(ids, idsOf(r.Table)), make([]Member, len(ids))
	for k, i := range cohort.ReadingOrder(ids) {
		members[k] = r.at(places[i], ids[i])
	}
	return members, nil
}

// known returns the ids of Everyone together with some more, all in byte order.
func known(view eventlog.View, date input.Day, more []string) ([]string, Roster, error) {
	r, err := Read(view, date)
	if err != nil {
		return nil, r, err
	}
	if last := cohort.Previous(view, min(date, input.LastDay-1)+1); last.Seq != 0 {
		d, err := cohort.ReadDecision(view, last.Seq)
		if err != nil {
			return nil, r, err
		}
		more = canonical.Union(d.People, more)
	}
	return canonical.Union(idsOf(r.Table), more), r, nil
}

func idsOf(t *input.Table) []string { return cmp.Or(t, &input.Table{}).PersonIDs }
