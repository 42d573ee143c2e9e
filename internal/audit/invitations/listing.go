// Package invitations says whom a plan on a budget asked for a sample, and why each other member was not asked.
// The package only reads the log. Package replay checks that an invitation follows from its inputs.
package invitations

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
)

// ErrNoInvitation is wrapped by the error for a date on which no invitation holds.
var ErrNoInvitation = errors.New("the log has no invitation")

// Summary is what an invitation says of the day as a whole.
type Summary struct {
	Date input.Day `json:"date"`
	// Event, Time and Actor say which event the invitation is, and when and by whom it was logged.
	Event uint64    `json:"event"`
	Time  time.Time `json:"time"`
	Actor string    `json:"actor"`
	// AsOf is the last event that the choice took into account.
	AsOf     uint64 `json:"as_of"`
	Denoiser string `json:"denoiser"`
	// AllowedTests and AllowedSamples are the day's part of the budget. They are nil where the budget has no limit.
	AllowedTests   *uint32 `json:"allowed_tests"`
	AllowedSamples *uint32 `json:"allowed_samples"`
	// PlannedTests is the number of pools that the plan had.
	PlannedTests int `json:"planned_tests"`
	// Available counts the members who could give a sample, and Asked those of them who were invited.
	Available int `json:"available"`
	Asked     int `json:"asked"`
	// LeastValueAsked is the least value of anybody who was invited for their value, and not as overdue or with everybody else.
	// It is nil if nobody was.
	LeastValueAsked *float32 `json:"least_value_asked"`
}

// Member is what an invitation says of one person, and what came of it.
type Member struct {
	Person  string        `json:"person"`
	Groups  input.Groups  `json:"groups"`
	Invited bool          `json:"invited"`
	Reason  budget.Reason `json:"reason"`
	// ReasonText is the reason in words that name nobody else.
	ReasonText string `json:"reason_text"`
	// Value is the number of infections that a sample of the person was expected to prevent.
	Value float32 `json:"value"`
	// Rank is 1 for the highest value among the members who could give a sample, and equal values share a rank.
	// It is 0 for somebody who could not give a sample.
	Rank int `json:"rank,omitzero"`
	// DaysSinceSample counts from the last sample that was on record when the choice was made.
	// It is 0 if there was none in the LookBack days before the date.
	DaysSinceSample int `json:"days_since_sample,omitzero"`
	// Sampled says whether the person gave a sample on the date. It is nil until the log has the date's pools or register.
	Sampled *bool `json:"sampled"`
}

// LookBack is the number of days that are searched for a person's last sample. No choice looks further back.
const LookBack = sampling.MostLongestWait

// Listing is the invitation that holds for a date.
type Listing struct {
	Summary
	// Members are ordered by their groups, and then in reading order. Those without any group come last.
	Members []Member `json:"members"`
}

// Dates returns, in order, the dates on which an invitation holds.
func Dates(view eventlog.View) []input.Day {
	dates := view.Dates(eventlog.TypeInvitation, input.FirstDay, input.LastDay)
	return slices.DeleteFunc(dates, func(date input.Day) bool { return budget.InvitationAt(view, date) == 0 })
}

// Latest returns the last of Dates, or Undated if there is none.
func Latest(view eventlog.View) input.Day {
	dates := Dates(view)
	if len(dates) == 0 {
		return input.Undated
	}
	return dates[len(dates)-1]
}

// Read returns the listing of a date, with every member. The error wraps ErrNoInvitation if the date has no invitation.
func Read(view eventlog.View, date input.Day) (*Listing, error) {
	logged, err := readLogged(view, date)
	if err != nil {
		return nil, err
	}
	l, err := list(view, logged, logged.Members)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(l.Members, func(a, b Member) int {
		return cmp.Or(compareGroups(a.Groups, b.Groups), input.CompareIDs(a.Person, b.Person))
	})
	return l, nil
}

// OnlyInvited returns the listing without the members who were not asked.
func (l *Listing) OnlyInvited() *Listing {
	return &Listing{Summary: l.Summary, Members: slices.DeleteFunc(slices.Clone(l.Members), func(m Member) bool { return !m.Invited })}
}

func compareGroups(a, b input.Groups) int {
	if a == "" || b == "" {
		return cmp.Compare(b, a)
	}
	return input.CompareIDs(string(a), string(b))
}

// readLogged returns the invitation that holds for a date, or an error that says which dates have one.
func readLogged(view eventlog.View, date input.Day) (*budget.Invitation, error) {
	logged, err := budget.ReadInvitation(view, date)
	if logged != nil || err != nil {
		return logged, err
	}
	retracted, latest := view.Last(eventlog.TypeInvitation, date).Seq, Latest(view)
	switch {
	case retracted != 0:
		return nil, fmt.Errorf("%w for %s: event %d was retracted", ErrNoInvitation, date, retracted)
	case latest == input.Undated:
		return nil, fmt.Errorf("%w; a plan makes one when the cohort has a budget", ErrNoInvitation)
	}
	return nil, fmt.Errorf("%w for %s; the latest is for %s", ErrNoInvitation, date, latest)
}

// list describes some of an invitation's members, who are in byte order, and keeps that order.
func list(view eventlog.View, logged *budget.Invitation, people []string) (*Listing, error) {
	then := view.At(logged.GetAsOf())
	record, errRecord := view.Read(logged.Seq)
	listed, errListed := roster.Read(view, logged.Date)
	ledger, errLedger := budget.ReadLedger(then, logged.Date, LookBack)
	sampled, errSampled := readSampled(view, logged.Date)
	err := cmp.Or(errRecord, errListed, errLedger, errSampled)
	if err != nil {
		return nil, err
	}
	l := &Listing{Summary: summarise(logged, record.When()), Members: make([]Member, len(people))}
	values, lastSamples := availableValues(logged), ledger.LastSamples(people)
	l.Available = len(values)
	for k, person := range people {
		i, _ := slices.BinarySearch(logged.Members, person)
		reason := logged.ReasonOf(i)
		m := Member{
			Person: person, Groups: listed.Of(person).Groups, Invited: reason.Invited(), Reason: reason, ReasonText: reason.Text(),
			Value: logged.GetValue()[i], Sampled: sampled.of(person),
		}
		if wasAvailable(reason) {
			higher, _ := slices.BinarySearchFunc(values, m.Value, highestFirst)
			m.Rank = higher + 1
		}
		if lastSamples[k] != input.Undated && logged.Date-lastSamples[k] <= LookBack {
			m.DaysSinceSample = int(logged.Date - lastSamples[k])
		}
		l.Members[k] = m
	}
	return l, nil
}

func summarise(logged *budget.Invitation, when time.Time) Summary {
	s := Summary{
		Date: logged.Date, Event: logged.Seq, Time: when, Actor: logged.GetActor(), AsOf: logged.GetAsOf(), Denoiser: logged.GetDenoiser().GetName(),
		AllowedTests: logged.AllowedTests, AllowedSamples: logged.AllowedSamples, PlannedTests: int(logged.GetPlannedTests()),
	}
	for i, value := range logged.GetValue() {
		reason := logged.ReasonOf(i)
		if reason.Invited() {
			s.Asked++
		}
		if wasAskedForValue(reason) && (s.LeastValueAsked == nil || value < *s.LeastValueAsked) {
			s.LeastValueAsked = &value
		}
	}
	return s
}

// wasAvailable reports whether somebody with the reason could have given a sample.
func wasAvailable(reason budget.Reason) bool {
	return reason.Invited() || reason == budget.NotChosen || reason == budget.Resting || reason == budget.NothingToSpend
}

func wasAskedForValue(reason budget.Reason) bool {
	return reason.Invited() && reason != budget.Overdue && reason != budget.Everybody
}

func highestFirst(a, b float32) int { return cmp.Compare(b, a) }

// availableValues returns the values of the members who could give a sample, highest first.
func availableValues(logged *budget.Invitation) (values []float32) {
	for i, value := range logged.GetValue() {
		if wasAvailable(logged.ReasonOf(i)) {
			values = append(values, value)
		}
	}
	slices.SortFunc(values, highestFirst)
	return values
}

// samples says who gave a sample on a date.
type samples struct {
	// people is in byte order.
	people []string
	// complete says that the date has pools or a register, so that anybody else gave no sample.
	complete bool
}

func readSampled(view eventlog.View, date input.Day) (samples, error) {
	people, errPeople := budget.Sampled(view, date)
	register, errRegister := roster.ReadSamples(view, date)
	complete := register.Received > 0 || cohort.HasRows(view, input.Pools, date) || cohort.HasRows(view, input.Results, date)
	return samples{people: people, complete: complete}, cmp.Or(errPeople, errRegister)
}

// of reports whether a person gave a sample, and is nil if the log cannot tell yet.
func (s samples) of(person string) *bool {
	_, gave := slices.BinarySearch(s.people, person)
	if !gave && !s.complete {
		return nil
	}
	return &gave
}
