package weeks

import (
	"cmp"
	"fmt"
	"slices"
)

// cell names something that an entry can overwrite.
type cell struct {
	subject string
	date    day
}

// cells returns the values of the sort that an entry is about.
func (m *model) cells(e *entry) map[cell]string {
	values := map[cell]string{}
	switch e.kind {
	case list:
		for person, r := range m.listed(cmp.Or(e.date, e.sent)) {
			values[cell{subject: person}] = describe(r) + r["consent"]
		}
	case register:
		for person, r := range m.register(e.date) {
			values[cell{subject: person}] = r["state"] + r["barcode"]
		}
	case results:
		for pool, result := range m.results(e.date) {
			values[cell{subject: pool}] = result
		}
	case tests:
		for s := range m.tests {
			values[cell{s.person, s.date}] = m.tests[sample{s.person, s.date, pcr}].result + "/" + m.tests[sample{s.person, s.date, antigen}].result
		}
	case action:
		values[cell{subject: e.person}] = fmt.Sprint(m.standing(e.person, e.date).shown)
	}
	return values
}

func changedCells(before, after map[cell]string) (changed []cell) {
	for c, value := range before {
		if after[c] != value {
			changed = append(changed, c)
		}
	}
	for c := range after {
		if before[c] == "" {
			changed = append(changed, c)
		}
	}
	return changed
}

// conflict judges an entry whose sender last saw the model seen. The entry must be refused if it overwrites
// a value that has changed since. The entry may be refused only if something has happened to its people or pools since.
func (m *model) conflict(seen *model, e *entry) (must, may bool) {
	theirs := changedCells(seen.cells(e), m.cells(e))
	if e.kind == action {
		must = len(theirs) > 0 && e.verb != "note"
		return must, must
	}
	ours := changedCells(m.cells(e), m.with(e).cells(e))
	must = slices.ContainsFunc(ours, func(c cell) bool { return slices.Contains(theirs, c) })

	touched := map[string]bool{}
	for _, c := range theirs {
		touched[e.subject(row{"person": c.subject, "pool": c.subject})] = true
	}
	for _, other := range slices.Concat(seen.entries, m.entries) {
		isNews := !slices.Contains(seen.entries, other) || !slices.Contains(m.entries, other)
		if isNews && (other.kind == e.kind || other.kind == layout && e.kind == results) {
			for _, r := range other.rows {
				touched[other.subject(r)] = true
			}
		}
	}
	return must, must || slices.ContainsFunc(e.rows, func(r row) bool { return touched[e.subject(r)] })
}
