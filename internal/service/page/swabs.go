package page

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// Swabs says whom to swab on a date. Without a budget, only Date is set.
type Swabs struct {
	Date      input.Day `json:"date"`
	OnBudget  bool      `json:"on_budget"`
	IsTestDay bool      `json:"is_test_day"`
	// Settled says that the date has pools or samples, so that no new choice can be made.
	Settled bool `json:"settled"`
	// Next is the first test day after Date, if that day has a budget. NextChosen says that it has an invitation.
	Next       input.Day `json:"next,omitzero"`
	NextChosen bool      `json:"next_chosen"`
	// List is nil until the date has an invitation.
	List *SwabList `json:"list"`
}

// SwabList is an invitation as a coordinator needs it.
type SwabList struct {
	Event uint64    `json:"event"`
	Time  time.Time `json:"time"`
	Actor string    `json:"actor"`
	// People are the invited, in reading order.
	People []Invitee `json:"people"`
	// NotAsked counts the other members by the name of their reason.
	NotAsked map[string]int `json:"not_asked"`
}

// Invitee is somebody who is asked for a sample.
type Invitee struct {
	Person          string       `json:"person"`
	Name            string       `json:"name,omitempty"`
	Groups          input.Groups `json:"groups"`
	Why             string       `json:"why"`
	DaysSinceSample int          `json:"days_since_sample,omitzero"`
	// Barred says why the person must not be swabbed after all, such as a positive home test since the choice.
	Barred string `json:"barred,omitempty"`
}

// Asked says whether one person was asked for a sample on a date.
type Asked struct {
	// NotAsked is the reason why no sample was expected. It is empty if one was, as it always is without a budget.
	NotAsked string `json:"not_asked"`
	// Sentences explain the date's invitation for the person, if it lists them.
	Sentences []string `json:"sentences"`
}

// ReadAsked returns the Asked of the person whose id is the search's text.
func ReadAsked(d Day, search Search) (*Asked, error) {
	e, err := readExpectation(d.View, d.Date)
	if err != nil {
		return nil, err
	}
	a := &Asked{NotAsked: e.whyNotAsked(search.Text), Sentences: []string{}}
	if e.reasonOf(search.Text) == 0 {
		return a, nil
	}
	account, err := invitations.Person(d.View, search.Text, d.Date)
	if err != nil {
		return nil, err
	}
	a.Sentences = account.Sentences
	return a, nil
}

// ReadSwabs returns the Swabs of a day.
func ReadSwabs(d Day, _ Search) (*Swabs, error) {
	s := &Swabs{Date: d.Date}
	e, err := readExpectation(d.View, d.Date)
	if err != nil || e == nil {
		return s, err
	}
	settings, errSettings := cohort.SettingsOn(d.View, d.Date)
	samples, errSamples := roster.ReadSamples(d.View, d.Date)
	s.OnBudget, s.IsTestDay = true, cmp.Or(settings.TestDays, input.EveryDay).Has(d.Date)
	s.Settled = samples.Received > 0 || len(d.View.InForce(input.Pools, d.Date)) > 0
	return s, cmp.Or(errSettings, errSamples, s.addNext(d.View), s.addList(d))
}

// addNext finds the next test day. A budget that names no days is taken to test from Monday to Friday, as its plans assume.
func (s *Swabs) addNext(view eventlog.View) error {
	for date := s.Date + 1; date <= min(s.Date+input.DaysPerWeek, input.LastDay); date++ {
		e, errExpectation := readExpectation(view, date)
		settings, errSettings := cohort.SettingsOn(view, date)
		err := cmp.Or(errExpectation, errSettings)
		if err != nil || e == nil {
			return err
		}
		if settings.ExpectedDays().Has(date) {
			s.Next, s.NextChosen = date, e.invitation != nil
			return nil
		}
	}
	return nil
}

func (s *Swabs) addList(d Day) error {
	listing, err := cohort.Shared(d.View, d.Date, invitations.Read)
	if errors.Is(err, invitations.ErrNoInvitation) {
		return nil
	}
	if err != nil {
		return err
	}
	barred, err := barredSinceChoice(d, listing)
	if err != nil {
		return err
	}
	s.List = &SwabList{Event: listing.Event, Time: listing.Time, Actor: listing.Actor, People: []Invitee{}, NotAsked: map[string]int{}}
	for _, m := range listing.Members {
		if !m.Invited {
			s.List.NotAsked[m.Reason.String()]++
			continue
		}
		s.List.People = append(s.List.People, Invitee{
			Person: m.Person, Name: d.Names[m.Person].Name, Groups: m.Groups, Why: m.ReasonText, DaysSinceSample: m.DaysSinceSample, Barred: barred[m.Person],
		})
	}
	slices.SortFunc(s.List.People, func(a, b Invitee) int { return input.CompareIDs(a.Person, b.Person) })
	return nil
}

// barredSinceChoice says why some of an invitation's people must not be swabbed. Whoever has given the sample is past barring.
func barredSinceChoice(d Day, listing *invitations.Listing) (map[string]string, error) {
	unwanted, errUnwanted := roster.NotToSample(d.View, d.Date)
	people, errPeople := roster.Read(d.View, d.Date)
	barred := map[string]string{}
	for _, m := range listing.Members {
		switch {
		case !m.Invited || m.Sampled != nil && *m.Sampled:
		case !people.Of(m.Person).Belongs(d.Date):
			barred[m.Person] = "not a member"
		case unwanted[m.Person] != cases.AwaitsRetest:
			barred[m.Person] = unwanted[m.Person]
		}
	}
	return barred, cmp.Or(errUnwanted, errPeople)
}
