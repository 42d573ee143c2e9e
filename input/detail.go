package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
)

// Detail is what a row of people, samples or status may say beyond its
// subject. The zero value says nothing.
type Detail struct {
	// Joined is the first date on which a person belongs to the cohort, and
	// Left the first on which they no longer do.
	Joined, Left Day
	Groups       Groups
	// Consent says whether the person may be asked for a sample.
	Consent Consent

	// Barcode and State are those of a sample.
	Barcode string
	State   SampleState

	// Test is the type of an individual test. Its row has the date of the
	// sample, and Ran is the day on which it was run, if that is known.
	Test TestType
	Ran  Day
	// TestCt is the test's Ct, or 0. A Builder takes it from Row.Ct.
	TestCt float32
}

// Belongs reports whether a person is a member on a date. The undated round
// comes after everything.
func (d Detail) Belongs(date Day) bool {
	if date == Undated {
		date = LastDay
	}
	return date >= d.Joined && (d.Left == Undated || date < d.Left)
}

// Consent is what a list of people says about a person's agreement to be tested.
type Consent uint8

// The answers. A person about whom no list has said anything may be tested.
const (
	ConsentUnsaid Consent = iota
	ConsentGiven
	ConsentRefused
)

// String gives "yes", "no", or nothing for ConsentUnsaid.
func (c Consent) String() string { return [...]string{"", "yes", "no"}[min(c, ConsentRefused)] }

// MarshalText implements encoding.TextMarshaler.
func (c Consent) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// SampleState says what became of a sample.
type SampleState uint8

// The states of a sample. Only one that was received can be in a pool.
const (
	Received SampleState = iota
	Missing
	Rejected
)

// String gives "received", "missing" or "rejected".
func (s SampleState) String() string {
	return [...]string{"received", "missing", "rejected"}[min(s, Rejected)]
}

// MarshalText implements encoding.TextMarshaler.
func (s SampleState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// TestType is a type of individual test. Each has its own error rates.
type TestType uint8

// The types of test.
const (
	PCR TestType = iota
	Antigen
)

// String gives "pcr" or "antigen".
func (t TestType) String() string { return [...]string{"pcr", "antigen"}[min(t, Antigen)] }

// MarshalText implements encoding.TextMarshaler.
func (t TestType) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Groups are the groups that a person is in, such as class 7B and bus 2: a
// name and a value for each, in order of name and with tabs between. Equal sets
// are equal strings.
type Groups string

// NewGroups returns the groups of a map from name to value. Empty values are left out.
func NewGroups(byName map[string]string) (Groups, error) {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if err := errors.Join(checkID("group", name, false), checkID(name, byName[name], true)); err != nil {
			return "", err
		}
		if byName[name] != "" {
			parts = append(parts, name, byName[name])
		}
	}
	return Groups(strings.Join(parts, "\t")), nil
}

// All yields each group's name and value.
func (g Groups) All() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for rest := string(g); rest != ""; {
			var name, value string
			name, rest, _ = strings.Cut(rest, "\t")
			if value, rest, _ = strings.Cut(rest, "\t"); !yield(name, value) {
				return
			}
		}
	}
}

// Get returns the value for a name, or "".
func (g Groups) Get(name string) string {
	for n, value := range g.All() {
		if n == name {
			return value
		}
	}
	return ""
}

// String gives "bus 2, class 7B".
func (g Groups) String() string {
	var words []string
	for name, value := range g.All() {
		words = append(words, name+" "+value)
	}
	return strings.Join(words, ", ")
}

// MarshalJSON gives an object.
func (g Groups) MarshalJSON() ([]byte, error) { return json.Marshal(maps.Collect(g.All())) }

// addDetail keeps the part of a row's Detail that its kind uses. The column
// stays nil until a row needs it.
func (b *Builder) addDetail(r *Row) (err error) {
	var d Detail
	t := &b.table
	switch t.Kind {
	case People:
		d = Detail{Joined: r.Joined, Left: r.Left, Groups: r.Groups, Consent: r.Consent}
		if d.Left != Undated && d.Left < d.Joined {
			return fmt.Errorf("person %q leaves on %s, before joining on %s", r.Person, d.Left, d.Joined)
		}
	case Samples:
		d, err = Detail{Barcode: strings.Clone(r.Barcode), State: r.State}, checkID("barcode", r.Barcode, true)
	case Status:
		d, err = Detail{Test: r.Test, Ran: r.Ran, TestCt: max(r.Ct.cell(), 0)}, checkNumber("Ct", r.Ct, MaxCt)
		if d.Ran != Undated && d.Ran < r.Date {
			return fmt.Errorf("the test of %s is dated before its sample of %s", d.Ran, r.Date)
		}
	default:
		return nil
	}
	if t.Detail == nil && d != (Detail{}) {
		t.Detail = make([]Detail, len(t.Line))
	}
	if t.Detail != nil {
		t.Detail = push(t.Detail, d)
	}
	return errors.Join(err, d.Check())
}

// Check reports a value that is out of range.
func (d Detail) Check() error {
	for _, day := range [...]Day{d.Joined, d.Left, d.Ran} {
		if day != Undated && (day < FirstDay || day > LastDay) {
			return fmt.Errorf("%s is outside %s to %s; check the year", day, FirstDay, LastDay)
		}
	}
	if d.State > Rejected || d.Test > Antigen || d.Consent > ConsentRefused || strings.Contains(string(d.Groups), "\n") {
		return errors.New("the state, the type of test, the consent or the groups are malformed")
	}
	return nil
}

// DetailOf returns the Detail of row i.
func (t *Table) DetailOf(i int) Detail {
	if t.Detail == nil {
		return Detail{}
	}
	return t.Detail[i]
}

// GroupNames returns, in order, the names of the groups in a table, which may be nil.
func GroupNames(t *Table) []string {
	seen, names := map[Groups]bool{}, map[string]bool{}
	for i := range t.Len() {
		if g := t.DetailOf(i).Groups; !seen[g] {
			seen[g] = true
			for name := range g.All() {
				names[name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}
