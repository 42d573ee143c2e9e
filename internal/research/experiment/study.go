package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// Study is a cohort's inputs, with the truth beside them.
type Study struct {
	Name string
	// Tables holds at most one table of each kind.
	Tables []*input.Table
	Truth  *input.Table
}

// table returns nil for a kind that the study lacks.
func (s *Study) table(kind input.Kind) *input.Table {
	for _, t := range s.Tables {
		if t.Kind == kind {
			return t
		}
	}
	return nil
}

// HasCts reports whether any of the study's pools has a Ct.
func (s *Study) HasCts() bool {
	results := s.table(input.Results)
	return results != nil && slices.ContainsFunc(results.Ct, func(ct float32) bool { return ct > 0 })
}

// rounds returns the dates that have results, in order.
func (s *Study) rounds() []input.Day {
	results := s.table(input.Results)
	if results == nil {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(results.Date)))
}

// without returns the study less some kinds of table.
func (s *Study) without(kinds ...input.Kind) *Study {
	tables := slices.DeleteFunc(slices.Clone(s.Tables), func(t *input.Table) bool { return slices.Contains(kinds, t.Kind) })
	return &Study{Name: s.Name, Tables: tables, Truth: s.Truth}
}

// edited returns the study with those rows of one kind for which edit is true,
// as edit leaves them.
func (s *Study) edited(kind input.Kind, edit func(*input.Row) bool) (*Study, error) {
	b := input.NewBuilder(kind, kind.String())
	for row := range s.table(kind).Rows() {
		if !edit(&row) {
			continue
		}
		if err := b.Add(row); err != nil {
			return nil, err
		}
	}
	out := s.without(kind)
	if t := b.Table(); t.Len() > 0 {
		out.Tables = append(out.Tables, t)
	}
	return out, nil
}

// sampled returns the study with the results of at most so many rounds, each
// from the middle of an equal stretch.
func (s *Study) sampled(most int) (*Study, error) {
	rounds := s.rounds()
	if len(rounds) <= most {
		return s, nil
	}
	kept := map[input.Day]bool{}
	for k := range most {
		kept[rounds[(2*k+1)*len(rounds)/(2*most)]] = true
	}
	return s.edited(input.Results, func(row *input.Row) bool { return kept[row.Date] })
}

// present returns those who are in the study's pools on a date, in reading order.
func (s *Study) present(date input.Day) []string {
	pools := s.table(input.Pools)
	if !slices.Contains(pools.Date, date) {
		date = input.Undated
	}
	var people []string
	for row, person := range pools.Person {
		if pools.Date[row] == date {
			people = append(people, pools.PersonIDs[person])
		}
	}
	slices.Sort(people)
	people = slices.Compact(people)
	slices.SortStableFunc(people, input.CompareIDs)
	return people
}

type personDay struct {
	person string
	date   input.Day
}

// withLengths returns the study with a new length for each infection, from
// the same first day. One that is under way when the truth begins keeps its
// end. Individual results follow the new truth where it differs.
func (s *Study) withLengths(shortest, longest int, seed uint64) (*Study, error) {
	rounds := s.rounds()
	last := rounds[len(rounds)-1]
	if int(last-rounds[0]) != len(rounds)-1 || s.Truth.Len() == 0 || slices.Contains(s.Truth.Date, input.Undated) {
		return nil, fmt.Errorf("the length of infections can be changed only in a study with a round and a truth for every day, which %s is not", s.Name)
	}
	was, is := map[personDay]bool{}, map[personDay]bool{}
	for row := range s.Truth.Rows() {
		was[personDay{row.Person, row.Date}] = true
	}
	first, random := slices.Min(s.Truth.Date), rand.New(rand.NewPCG(seed, 0))
	for _, onset := range inOrder(was) {
		if was[personDay{onset.person, onset.date - 1}] {
			continue
		}
		end := onset.date + input.Day(shortest+random.IntN(longest-shortest+1))
		for day := onset; day.date <= last && (onset.date == first && was[day] || onset.date > first && day.date < end); day.date++ {
			is[day] = true
		}
	}
	out, err := s.edited(input.Status, func(row *input.Row) bool {
		switch day := (personDay{row.Person, row.Date}); {
		case is[day] && !was[day]:
			row.Result = input.Positive
		case was[day] && !is[day]:
			row.Result = input.Negative
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	truth := input.NewBuilder(input.Truth, s.Truth.Source.Name)
	for _, day := range inOrder(is) {
		if err := truth.Add(input.Row{Date: day.date, Person: day.person}); err != nil {
			return nil, err
		}
	}
	out.Truth = truth.Table()
	return out, nil
}

func inOrder(set map[personDay]bool) []personDay {
	return slices.SortedFunc(maps.Keys(set), func(a, b personDay) int {
		return cmp.Or(cmp.Compare(a.date, b.date), cmp.Compare(a.person, b.person))
	})
}
