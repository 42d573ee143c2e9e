// Package report makes a programme's reports from its log: a summary that names
// nobody, and tables of cases and people.
package report

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

const (
	// leastShown is the smallest count of cases, other than 0, that is given exactly.
	leastShown = 5
	// weeksShown and clustersShown keep the summary to one page.
	weeksShown, clustersShown = 8, 6
)

// Count is a number of people that could point to someone if it were small.
type Count string

func hidden(n int) Count {
	if n > 0 && n < leastShown {
		return Count("<" + strconv.Itoa(leastShown))
	}
	return Count(strconv.Itoa(n))
}

// Effort is the testing of some days.
type Effort struct {
	Rounds int `json:"rounds"`
	// Samples counts each person once for each round that tested them, and Tests
	// the valid pooled and individual tests that those rounds used.
	Samples int `json:"samples"`
	Tests   int `json:"tests"`
	// Saved is how many more tests it would have taken to test each sample alone.
	Saved int `json:"saved"`
}

func (e *Effort) add(round *cohort.Digest) {
	e.Rounds, e.Samples, e.Tests = e.Rounds+1, e.Samples+round.Tested, e.Tests+round.PoolTests+round.IndividualTests
	e.Saved = e.Samples - e.Tests
}

// Week is the seven days from From to To.
type Week struct {
	From input.Day `json:"from"`
	To   input.Day `json:"to"`
	Effort
	NewCases Count `json:"new_cases"`
	// Bar is NewCases as a percentage of the largest week's. Hidden counts all have the same.
	Bar int `json:"bar"`
}

// Summary is a programme up to a date. It holds no id and no small count.
type Summary struct {
	Date input.Day     `json:"date"`
	Head eventlog.Head `json:"head"`
	// Weeks are oldest first. The last ends on Date.
	Weeks          []Week `json:"weeks"`
	Total          Effort `json:"total"`
	Isolating      Count  `json:"isolating"`
	AwaitingRetest Count  `json:"awaiting_retest"`
	// Clusters leaves out the groups with few cases, and those in which fewer
	// than five people are not cases.
	Clusters []roster.Cluster `json:"clusters"`
	// Incomplete lists the rounds of these weeks that have no calls, or calls
	// that wait for more results.
	Incomplete []input.Day `json:"incomplete"`
}

// Summarise returns the summary for a date.
func Summarise(view eventlog.View, date input.Day) (*Summary, error) {
	if date == input.Undated {
		return nil, input.Errorf("", 0, "a report needs a date, and the log has none")
	}
	var decisions []eventlog.Entry
	for _, day := range view.Dates(eventlog.TypeDecision, input.FirstDay, date) {
		if e := cases.CountedDecision(view, day); e.Seq != 0 {
			decisions = append(decisions, e)
		}
	}
	rounds, errRounds := cohort.ReadDigests(view, decisions)
	people, errPeople := roster.Read(view, date)
	list, err := cases.Read(view, date)
	if err = cmp.Or(errRounds, errPeople, err); err != nil {
		return nil, err
	}
	s := &Summary{Date: date, Head: list.Head, Weeks: weeks(list, rounds), Incomplete: []input.Day{}}
	for _, round := range rounds {
		s.Total.add(round)
	}
	states := map[cases.State]int{}
	for _, c := range list.Cases {
		states[c.State]++
	}
	s.Isolating, s.AwaitingRetest = hidden(states[cases.Isolating]), hidden(states[cases.AwaitingRetest])
	s.Clusters = slices.DeleteFunc(people.Clusters(list, leastShown), func(c roster.Cluster) bool { return c.Members-c.Cases < leastShown })
	s.Clusters = s.Clusters[:min(len(s.Clusters), clustersShown)]
	for _, day := range cohort.Rounds(view) {
		if day >= s.Weeks[0].From && day <= date && cohort.Outcome(view, day).Type != eventlog.TypeDecision {
			s.Incomplete = append(s.Incomplete, day)
		}
	}
	return s, nil
}

// weeks leaves out those before anything happened.
func weeks(list *cases.List, rounds []*cohort.Digest) []Week {
	all, counts, used := make([]Week, weeksShown), make([]int, weeksShown), 1
	weeksAgo := func(day input.Day) int {
		ago := int(list.Date-day) / 7
		used = max(used, min(ago+1, weeksShown))
		return ago
	}
	for _, round := range rounds {
		if ago := weeksAgo(round.Date); ago < weeksShown {
			all[ago].add(round)
		}
	}
	for _, c := range list.NewCases(input.Undated) {
		if ago := weeksAgo(c.Since); ago < weeksShown {
			counts[ago]++
		}
	}
	most := max(slices.Max(counts), leastShown)
	for ago, n := range counts {
		w := &all[ago]
		w.To = list.Date - input.Day(7*ago)
		if w.From, w.NewCases = w.To-6, hidden(n); n > 0 && n < leastShown {
			n = leastShown / 2
		}
		w.Bar = 100 * n / most
	}
	slices.Reverse(all[:used])
	return all[:used]
}

//go:embed summary.html
var summaryHTML string

var summaryPage = template.Must(template.New("summary").Funcs(template.FuncMap{
	"day":     func(d input.Day) string { return d.Time().Format("2 Jan 2006") },
	"spaced":  strings.NewReplacer("_", " ").Replace,
	"percent": func(part, whole int) int { return (100*part + whole/2) / max(whole, 1) },
}).Parse(summaryHTML))

// WriteHTML writes a page that prints on one sheet and loads nothing.
func (s *Summary) WriteHTML(w io.Writer, cohortName string) error {
	return summaryPage.Execute(w, struct {
		*Summary
		Cohort string
		Last   Week
	}{s, cohortName, s.Weeks[len(s.Weeks)-1]})
}
