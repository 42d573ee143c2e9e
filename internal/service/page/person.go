package page

import (
	"errors"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// relativesShown is the most relatives that a Standing lists. A class that stands in for a family may have more.
const relativesShown = 40

// Standing is what a person's view leads with.
type Standing struct {
	// Account is nil for an id that the log does not know.
	Account *explain.Account `json:"account"`
	// Consent is what the list of people says on the day.
	Consent input.Consent `json:"consent,omitzero"`
	// Relatives are the ids of the other members of the family, in reading order. MoreRelatives counts those that were cut.
	Relatives     []string `json:"relatives"`
	MoreRelatives int      `json:"more_relatives"`
}

// ReadStanding returns the Standing of the person whose id is the search's text.
func ReadStanding(d Day, search Search) (*Standing, error) {
	account, err := explain.Case(d.View, search.Text, d.Date)
	if errors.Is(err, explain.ErrNoPerson) {
		return &Standing{Relatives: []string{}}, nil
	}
	if err != nil {
		return nil, err
	}
	people, err := roster.Read(d.View, d.Date)
	if err == nil && !people.Has(search.Text) {
		// A joiner may be only on a later list.
		people, err = roster.Read(d.View, input.LastDay)
	}
	if err != nil {
		return nil, err
	}
	member := people.Of(search.Text)
	relatives := []string{}
	for i := range people.Len() {
		isRelative := member.Family != "" && people.GroupIDs[people.Group[i]] == member.Family && people.PersonIDs[i] != member.Person
		if isRelative && people.DetailOf(i).Belongs(d.Date) {
			relatives = append(relatives, people.PersonIDs[i])
		}
	}
	slices.SortFunc(relatives, input.CompareIDs)
	shown := min(len(relatives), relativesShown)
	return &Standing{Account: account, Consent: member.Consent, Relatives: relatives[:shown], MoreRelatives: len(relatives) - shown}, nil
}
