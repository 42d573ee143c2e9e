package callsfile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// Read reads a table of calls in any format that Read takes, and returns
// its rounds in order of date. It refuses two calls for one person and round.
func Read(ctx context.Context, r io.Reader, name string) ([]calls.Round, error) {
	rounds, err := readCalls(ctx, r)
	if err != nil {
		return nil, reading.InFile(name, err)
	}
	return rounds, nil
}

func readCalls(ctx context.Context, file io.Reader) ([]calls.Round, error) {
	book, err := fileformat.Open(ctx, file, "", reading.DefaultMaxBytes)
	if err != nil {
		return nil, err
	}
	all := callsTable{rounds: map[input.Day]*calls.Round{}, people: map[string]*callee{}}
	found := false
	for i, s := range book.Sheets {
		r, err := reading.New(s, column.Calls, 0, reading.Options{})
		switch {
		case err != nil:
		case r.Header != nil:
			found = true
			if err = r.Bind(r.Header.Row); err == nil {
				err = r.Scan(func(row fileformat.Row) error { return all.take(r, row) })
			}
		case !found && i == len(book.Sheets)-1:
			err = input.Errorf("", 0, "this is not a table of calls, which has the columns date, person, probability and call")
		}
		if err != nil {
			return nil, err
		}
	}
	var rounds []calls.Round
	for _, date := range slices.Sorted(maps.Keys(all.rounds)) {
		rounds = append(rounds, *all.rounds[date])
	}
	return rounds, nil
}

// callsTable gathers rounds from rows in any order.
type callsTable struct {
	rounds map[input.Day]*calls.Round
	people map[string]*callee
}

// callee is a person's id, stored once, and the sorted dates of their calls.
type callee struct {
	id    string
	dates []input.Day
}

func (t *callsTable) take(r *reading.State, row fileformat.Row) error {
	date, dateErr := r.Date(row)
	var call calls.Call
	callErr := call.UnmarshalText([]byte(strings.ToLower(r.ID(row, column.Call))))
	probability, err := cellvalue.Probability(r.ID(row, column.Probability), false)
	if err := cmp.Or(dateErr, callErr, err); err != nil {
		return err
	}
	id := r.ID(row, column.Person)
	if id == "" || probability < 0 || probability > 1 {
		return fmt.Errorf("a call needs a person and a probability from 0 to 1, not %.40q and %g", id, probability)
	}
	person := t.people[id]
	if person == nil {
		person = &callee{id: strings.Clone(id)}
		t.people[person.id] = person
	}
	i, twice := slices.BinarySearch(person.dates, date)
	if twice {
		return fmt.Errorf("person %q has a second call in the round (%s); keep the latest revision", id, date)
	}
	person.dates = slices.Insert(person.dates, i, date)
	round := t.rounds[date]
	if round == nil {
		revision, _ := strconv.Atoi(r.ID(row, column.Revision)) // 0 is unknown
		round = &calls.Round{Date: date, Revision: max(revision, 0)}
		t.rounds[date] = round
	}
	round.People, round.Probability, round.Calls = append(round.People, person.id), append(round.Probability, probability), append(round.Calls, call)
	return nil
}
