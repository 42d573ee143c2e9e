// Package input holds what a cohort is told: people, samples, contacts, pools,
// pool results and individual results, as checked tables. It does no I/O.
package input

import "iter"

// Row is one row of any Kind. Each kind uses these fields and ignores the rest:
//
//	People    Person, [Group: the family], [Risk], [Date: in force from], [Joined], [Left], [Groups], [Consent]
//	Samples   Date, Person, [Barcode], [State]
//	Contacts  Date, Person, Other, [Minutes], [Proximity]
//	Pools     [Date], Group: the pool, Person
//	Results   [Date], Group: the pool, Result, [Ct], [FromCt]
//	Status    Date, Person, Result, [Ct], [Test], [Ran]
//	Truth     [Date], Person
type Row struct {
	// Line is the row's place in its file, for messages; 0 if it has none.
	Line          int
	Date          Day
	Person, Other string
	Group         string

	Minutes, Proximity, Risk, Ct Number

	Result Result
	// FromCt says that Result is ResultOfCt(Ct, cutoff) and nothing else, so
	// that it follows the cohort's cutoff.
	FromCt bool

	Detail
}

// Source names the file that a Table was read from.
type Source struct {
	Name string
	// SHA256 is the hash of the file as it was given, before any unpacking.
	SHA256 []byte
}

// Table holds rows of one Kind column by column, with each id stored once.
// Columns that the kind does not use are nil, and a negative number stands for
// one that was not given. Make one with a Builder and do not change it after.
type Table struct {
	Kind   Kind
	Source Source
	// LacksFamily and LacksRisk say that a list of people has no such column,
	// and so leaves what is known of its people as it is.
	LacksFamily, LacksRisk bool
	// FamilyFrom names the group, such as "class", whose values are given as the families because
	// the file has no column of families. The group stands in only while the cohort has no real families.
	FamilyFrom string
	// Details names the columns of details that the file has, such as "left",
	// "barcode" and its groups. Only there does an empty cell clear what is known.
	Details []string
	// Runs has a record of each plate, if the results or the individual tests come from an instrument's export.
	Runs []Run

	// PersonIDs and GroupIDs are the distinct ids that Person, Other and Group
	// point into. A person without a family has the group id "".
	PersonIDs, GroupIDs []string

	Line                         []int32
	Date                         []Day
	Person, Other, Group         []uint32
	Minutes, Proximity, Risk, Ct []float32
	Result                       []Result
	FromCt                       []bool
	// Detail is nil if no row has any.
	Detail []Detail
}

// Len returns the number of rows. A nil Table has none.
func (t *Table) Len() int {
	if t == nil {
		return 0
	}
	return max(len(t.Person), len(t.Group))
}

// Row returns row i.
func (t *Table) Row(i int) Row {
	var r Row
	if t.Line != nil {
		r.Line = int(t.Line[i])
	}
	if t.Date != nil {
		r.Date = t.Date[i]
	}
	if t.Person != nil {
		r.Person = t.PersonIDs[t.Person[i]]
	}
	if t.Group != nil {
		r.Group = t.GroupIDs[t.Group[i]]
	}
	if t.Result != nil {
		r.Result = t.Result[i]
	}
	if t.Other != nil {
		r.Other = t.PersonIDs[t.Other[i]]
		r.Minutes, r.Proximity = numberOf(t.Minutes[i]), numberOf(t.Proximity[i])
	}
	if t.Risk != nil {
		r.Risk = numberOf(t.Risk[i])
	}
	if t.Ct != nil {
		r.Ct, r.FromCt = numberOf(t.Ct[i]), t.FromCt[i]
	}
	if r.Detail = t.DetailOf(i); r.TestCt > 0 {
		r.Ct = Given(r.TestCt)
	}
	return r
}

// Rows yields every row in order.
func (t *Table) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for i := range t.Len() {
			if !yield(t.Row(i)) {
				return
			}
		}
	}
}
