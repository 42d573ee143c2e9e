package page

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// peopleShown is the most people in a Listing.
const peopleShown = 15

// Flagged selects those who need the operator: people called positive or
// retest, and the untested whose probability would have called for either.
const Flagged = "flagged"

// NotAsked selects the people whom a round on a budget did not ask for a sample. They are not listed as untested.
const NotAsked = "not-asked"

// Search selects among a round's people.
type Search struct {
	// Show is Flagged, NotAsked, the name of a call, or empty for everyone.
	Show string
	// Text is a part of the id or of a name, or a family's whole id, whatever the case and the accents.
	Text   string
	Names  directory.Book
	Offset int
}

// matcher returns a function that says whether the search's text finds a person on a date.
func (s Search) matcher(view eventlog.View, date input.Day) (func(person string) bool, error) {
	text := phrase.Fold(s.Text)
	if text == "" {
		return func(string) bool { return true }, nil
	}
	people, err := roster.Read(view, date)
	return func(person string) bool {
		return strings.Contains(phrase.Fold(person), text) || strings.Contains(phrase.Fold(s.Names[person].Name), text) ||
			phrase.Fold(people.Of(person).Family) == text
	}, err
}

// Person is someone's standing call.
type Person struct {
	Person      string     `json:"person"`
	Call        calls.Call `json:"call,omitzero"`
	Probability float32    `json:"probability"`
	// Before is their call in the round before, if it knew them.
	Before            calls.Call `json:"before,omitzero"`
	ProbabilityBefore float32    `json:"probability_before"`
	calls.Estimate
	// Case is where they stood on the round's date, if they were on the list of cases.
	Case cases.State `json:"case,omitempty"`
	// Result is that of an individual test on the round's date.
	Result input.Result `json:"result,omitzero"`
	// NotAsked says why a round on a budget did not ask an untested person for a sample.
	NotAsked string `json:"not_asked,omitempty"`
}

// Listing is one page of the people that a Search finds, most urgent first.
type Listing struct {
	// Counts holds the number of people for each value of Search.Show.
	Counts map[string]int `json:"counts"`
	// New counts the positives whose probability in the round before was below the
	// threshold. The call would not do, since a plan leaves known cases untested.
	New     int      `json:"new"`
	Found   int      `json:"found"`
	Offset  int      `json:"offset"`
	PerPage int      `json:"per_page"`
	People  []Person `json:"people"`
}

// List searches the standing calls of a round.
func List(view eventlog.View, date input.Day, search Search) (*Listing, error) {
	r, err := readCalled(view, date)
	if err != nil {
		return nil, err
	}
	listing := &Listing{Counts: map[string]int{"": len(r.People)}, PerPage: peopleShown, People: []Person{}}
	matches, err := search.matcher(view, date)
	if err != nil {
		return nil, err
	}
	var found []int
	ranks := make([]urgency, len(r.People))
	for i := range r.Calls {
		set := r.Calls[i].String()
		if r.whyNotAsked(i) != "" {
			set = NotAsked
		}
		ranks[i] = r.urgency(i)
		flagged := ranks[i] <= likelyUntested
		listing.Counts[set]++
		if flagged {
			listing.Counts[Flagged]++
		}
		if ranks[i] == newlyPositive {
			listing.New++
		}
		shown := search.Show == "" || search.Show == set || search.Show == Flagged && flagged
		if shown && matches(r.People[i]) {
			found = append(found, i)
		}
		if r.People[i] == search.Text {
			ranks[i] = soughtFor
		}
	}
	slices.SortFunc(found, func(i, j int) int {
		return cmp.Or(cmp.Compare(ranks[i], ranks[j]), cmp.Compare(r.Probability[j], r.Probability[i]), cmp.Compare(i, j))
	})
	// A revision may have shortened the list under the page that is open.
	listing.Found, listing.Offset = len(found), min(search.Offset, max(len(found)-1, 0)/peopleShown*peopleShown)
	list, err := cases.Read(view, date)
	if err != nil {
		return nil, err
	}
	for _, i := range found[listing.Offset:min(listing.Offset+peopleShown, len(found))] {
		p := r.person(i)
		c := list.Of(p.Person)
		if c != nil {
			p.Case = c.State
		}
		listing.People = append(listing.People, p)
	}
	return listing, nil
}

type urgency uint8

const (
	soughtFor urgency = iota
	newlyPositive
	stillPositive
	dueForRetest
	likelyUntested
	unflagged
)

// calledRound is a round's standing calls, with what is shown beside them.
type calledRound struct {
	calls.Round
	thresholds calls.Thresholds
	before     *cohort.Decision
	results    map[string]input.Result
	expected   *expectation
}

// readCalled gives one without people for a round that has no calls.
func readCalled(view eventlog.View, date input.Day) (*calledRound, error) {
	settings, _, err := cohort.Settings(view, date)
	if err != nil {
		return nil, err
	}
	r := &calledRound{thresholds: calls.Thresholds{Positive: settings.PositiveThreshold, Retest: settings.RetestThreshold}, results: map[string]input.Result{}}
	for r.Round, err = range cohort.Calls(view, []input.Day{date}) {
		if err != nil {
			return nil, err
		}
	}
	if previous := cohort.Previous(view, date); previous.Seq != 0 && len(r.People) > 0 {
		if r.before, err = cohort.ReadDecision(view, previous.Seq); err != nil {
			return nil, err
		}
	}
	r.expected, err = readExpectation(view, date)
	if err != nil {
		return nil, err
	}
	status, err := cohort.Tests(view, date)
	for row := range status.Rows() {
		if r.results[row.Person] != input.Positive {
			r.results[row.Person] = row.Result
		}
	}
	return r, err
}

// whyNotAsked is empty for a person who was asked for a sample, or who had a test.
func (r *calledRound) whyNotAsked(i int) string {
	if r.Calls[i] != calls.Untested || r.results[r.People[i]] != 0 {
		return ""
	}
	return r.expected.whyNotAsked(r.People[i])
}

func (r *calledRound) person(i int) Person {
	p := Person{Person: r.People[i], Call: r.Calls[i], Probability: r.Probability[i], Estimate: r.Estimate(i), Result: r.results[r.People[i]]}
	p.NotAsked = r.whyNotAsked(i)
	if r.before != nil {
		if at, known := r.before.Find(p.Person); known {
			p.Before, p.ProbabilityBefore = calls.Call(r.before.GetCalls()[at]), r.before.GetProbability()[at]
		}
	}
	return p
}

func (r *calledRound) urgency(i int) urgency {
	switch call := r.Calls[i]; {
	case call == calls.Positive && r.thresholds.Call(r.person(i).ProbabilityBefore) != calls.Positive:
		return newlyPositive
	case call == calls.Positive:
		return stillPositive
	case call == calls.Retest:
		return dueForRetest
	case call == calls.Untested && r.thresholds.Call(r.Probability[i]) != calls.Negative:
		return likelyUntested
	}
	return unflagged
}
