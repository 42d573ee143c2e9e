package simulate

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

func newBuilder(kind input.Kind) *input.Builder {
	return input.NewBuilder(kind, sourceName(kind))
}

func sourceName(kind input.Kind) string { return "simulated " + kind.String() }

// People returns everyone with their family.
func (o *Outbreak) People() (*input.Table, error) {
	b := newBuilder(input.People)
	for person, id := range o.ids {
		if err := b.Add(input.Row{Person: id, Group: o.population.familyID(person)}); err != nil {
			return nil, err
		}
	}
	return b.Table(), nil
}

// Truth returns who is positive on each date from first to last. With Config.Loads, each row has the Ct of the person's sample.
func (o *Outbreak) Truth(first, last input.Day) (*input.Table, error) {
	err := o.checkDates(first, last)
	if err != nil {
		return nil, err
	}
	b := newBuilder(input.Truth)
	var cts []input.Detail
	for date := first; date <= last; date++ {
		var loads map[string]float64
		if o.config.Loads {
			loads = o.Loads(date)
		}
		for _, person := range o.positiveOn(date) {
			id := o.ids[person]
			err = b.Add(input.Row{Date: date, Person: id})
			if err != nil {
				return nil, err
			}
			if o.config.Loads {
				cts = append(cts, input.Detail{TestCt: roundCt(loads[id])})
			}
		}
	}
	truth := b.Table()
	truth.Detail = cts
	return truth, nil
}

func (o *Outbreak) positiveOn(date input.Day) []uint32 {
	day := int32(o.day(date))
	var people []uint32
	rng := newStream(o.population.seed)
	for _, in := range o.infections {
		if in.day < day && day <= in.day+in.length && (!o.config.Loads || o.ct(rng, in, day) > 0) {
			people = append(people, in.person)
		}
	}
	slices.Sort(people)
	return people
}

// Status returns the true state of people on each date from first to last. A
// share of the people, the same on every date, is unknown and has no rows;
// a larger share only adds to them.
func (o *Outbreak) Status(first, last input.Day, unknown float64) (*input.Table, error) {
	if err := o.checkDates(first, last); err != nil {
		return nil, err
	}
	if err := within("the share of start-up status unknown", unknown, 0, 1); err != nil {
		return nil, err
	}
	known := newStream(o.population.seed).at(forUnknown, 0, 0).Perm(len(o.ids))[int(unknown*float64(len(o.ids))+0.5):]
	slices.Sort(known)
	b := newBuilder(input.Status)
	for date := first; date <= last; date++ {
		positive := o.positiveOn(date)
		for _, person := range known {
			_, is := slices.BinarySearch(positive, uint32(person))
			if err := b.Add(input.Row{Date: date, Person: o.ids[person], Result: resultOf(is)}); err != nil {
				return nil, err
			}
		}
	}
	return b.Table(), nil
}

// Contacts returns the meetings on each date from first to last. Each is lost
// from the record with the given chance, though it still took place.
func (o *Outbreak) Contacts(first, last input.Day, lost float64) (*input.Table, error) {
	if err := o.checkDates(first, last); err != nil {
		return nil, err
	}
	if err := within("the share of contacts lost", lost, 0, 1); err != nil {
		return nil, err
	}
	p := o.population
	perDay := p.pairs + 1
	for f := range p.families() {
		size := p.start[f+1] - p.start[f]
		perDay += float64(size * (size - 1) / 2)
	}
	rows := perDay * float64(last-first+1) * (1 - lost)
	if rows > input.MaxRows {
		return nil, fmt.Errorf("about %.0f contacts are more than the %d that a table holds; use fewer people, test days or start-up days", rows, input.MaxRows)
	}
	record := newContactRecord(o.ids, int(rows*1.001))
	rng, loss := newStream(p.seed), newStream(p.seed)
	for date := first; date <= last; date++ {
		day := o.day(date)
		loss.at(forLoss, day, 0)
		note := func(c contact) {
			if loss.Float64() >= lost {
				record.add(date, c)
			}
		}
		for f := range p.families() {
			p.meetAtHome(rng, day, f, note)
		}
		p.meetOutside(rng, day, note)
	}
	record.table.Line = make([]int32, record.table.Len())
	return &record.table, nil
}

// checkDates allows last = first−1, which is no dates at all.
func (o *Outbreak) checkDates(first, last input.Day) error {
	if first < FirstTestDay-maxDays || last < first-1 || last > o.LastTestDay() {
		return fmt.Errorf("%s to %s is not within the outbreak, which runs from %s to %s", first, last, FirstTestDay-maxDays, o.LastTestDay())
	}
	return nil
}

// contactRecord makes the table that an input.Builder would. Contacts are most
// of a study, and knowing their number and people saves hashing and regrowth.
type contactRecord struct {
	table input.Table
	ids   []string
	// place is one more than a person's index in table.PersonIDs, or 0.
	place []uint32
}

func newContactRecord(ids []string, rows int) *contactRecord {
	return &contactRecord{ids: ids, place: make([]uint32, len(ids)), table: input.Table{
		Kind: input.Contacts, Source: input.Source{Name: sourceName(input.Contacts)},
		Date: make([]input.Day, 0, rows), Person: make([]uint32, 0, rows), Other: make([]uint32, 0, rows),
		Minutes: make([]float32, 0, rows), Proximity: make([]float32, 0, rows),
	}}
}

func (r *contactRecord) add(date input.Day, c contact) {
	t := &r.table
	t.Date = append(t.Date, date)
	t.Person, t.Other = append(t.Person, r.number(c.a)), append(t.Other, r.number(c.b))
	t.Minutes, t.Proximity = append(t.Minutes, c.minutes), append(t.Proximity, c.proximity)
}

func (r *contactRecord) number(person uint32) uint32 {
	if r.place[person] == 0 {
		r.table.PersonIDs = append(r.table.PersonIDs, r.ids[person])
		r.place[person] = uint32(len(r.table.PersonIDs))
	}
	return r.place[person] - 1
}
