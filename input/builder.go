package input

import (
	"errors"
	"fmt"
	"math"
)

// Limits on one table, far above real use.
const (
	MaxRows     = 50_000_000
	MaxPeople   = 5_000_000
	MaxIDLength = 128 // bytes
	// MaxCt is above the last cycle of any PCR protocol.
	MaxCt = 100
)

// Builder checks rows one at a time and gathers them into a Table.
type Builder struct {
	table          Table
	people, groups interner
}

// NewBuilder returns a Builder for rows of one kind from the named source.
func NewBuilder(kind Kind, name string) *Builder {
	return &Builder{table: Table{Kind: kind, Source: Source{Name: name}}}
}

// Add checks a row and appends it. Its strings are copied, so they may point
// into a buffer that is reused. The error is an *Error; after one the Builder
// must be dropped.
func (b *Builder) Add(r Row) error {
	t := &b.table
	if len(t.Line) >= MaxRows || b.people.len() > MaxPeople {
		err := Errorf(t.Source.Name, r.Line, "one table may hold %d rows and %d people; split it", MaxRows, MaxPeople)
		err.OverLimit = true
		return err
	}
	err := b.add(&r)
	if err == nil {
		err = b.addDetail(&r)
	}
	if err != nil {
		return Errorf(t.Source.Name, r.Line, "%v", err)
	}
	t.Line = push(t.Line, int32(r.Line))
	t.Date = push(t.Date, r.Date)
	return nil
}

// Table returns the rows added so far, in order.
func (b *Builder) Table() *Table {
	t := b.table
	t.PersonIDs, t.GroupIDs = b.people.ids(), b.groups.ids()
	return &t
}

func (b *Builder) add(r *Row) error {
	t := &b.table
	if r.Date == Undated {
		if t.Kind == Contacts || t.Kind == Status || t.Kind == Samples {
			return errors.New("the date is missing")
		}
	} else if r.Date < FirstDay || r.Date > LastDay {
		return fmt.Errorf("%s is outside %s to %s; check the year", r.Date, FirstDay, LastDay)
	}
	if t.Kind != Results {
		if err := b.people.add(&t.Person, "person", r.Person, false); err != nil {
			return err
		}
	}
	switch t.Kind {
	case People:
		t.Risk = push(t.Risk, r.Risk.cell())
		return errors.Join(b.groups.add(&t.Group, "family", r.Group, true), checkNumber("risk", r.Risk, 1))
	case Contacts:
		return b.addContact(r)
	case Pools:
		return b.groups.add(&t.Group, "pool", r.Group, false)
	case Results:
		t.Ct, t.FromCt = push(t.Ct, r.Ct.cell()), push(t.FromCt, r.FromCt && r.Ct.Given)
		return errors.Join(b.groups.add(&t.Group, "pool", r.Group, false), checkNumber("Ct", r.Ct, MaxCt), b.addResult(r.Result))
	case Status:
		return b.addResult(r.Result)
	case Truth, Samples:
		return nil
	}
	return fmt.Errorf("%s is not a kind of table", t.Kind)
}

func (b *Builder) addContact(r *Row) error {
	t := &b.table
	if r.Person == r.Other {
		return fmt.Errorf("person %q is in contact with themselves; check the two person columns", r.Person)
	}
	if err := b.people.add(&t.Other, "person", r.Other, false); err != nil {
		return err
	}
	t.Minutes, t.Proximity = push(t.Minutes, r.Minutes.cell()), push(t.Proximity, r.Proximity.cell())
	const most = 1e12 // keeps the product of the two finite in float32
	return errors.Join(checkNumber("duration", r.Minutes, most), checkNumber("proximity", r.Proximity, most))
}

func (b *Builder) addResult(r Result) error {
	if r < Negative || r > Invalid {
		return errors.New("the result must be positive, negative or invalid")
	}
	b.table.Result = push(b.table.Result, r)
	return nil
}

func checkNumber(name string, n Number, most float32) error {
	switch {
	case !n.Given:
		return nil
	case math.IsNaN(float64(n.Value)):
		return fmt.Errorf("the %s is NaN, not a number; leave it empty if it is unknown", name)
	case n.Value < 0:
		return fmt.Errorf("the %s %g is negative", name, n.Value)
	case n.Value > most:
		return fmt.Errorf("the %s %g is above %g", name, n.Value, most)
	}
	return nil
}

// push is append with doubling at every size. Past a few thousand elements
// append grows by a quarter, which copies a long column five times over.
func push[T any](s []T, v T) []T {
	if len(s) == cap(s) {
		s = append(make([]T, 0, max(2*len(s), 64)), s...)
	}
	return append(s, v)
}
