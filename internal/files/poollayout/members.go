package poollayout

import (
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

var (
	emptyWords = cellvalue.NewWords(`empty empty-slot empty-well empty-tube blank unused not-used vacant void nil nan no-sample no-tube notube no-specimen filler dummy placeholder spare
		water h2o buffer pbs saline vtm utm diluent leer vide vacío`)
	unreadWords = cellvalue.NewWords(`noread no-read no-barcode no-bc nobarcode no-code no-scan not-read not-scanned unread unreadable read-error barcode-error error missing`)
)

const (
	emptySlot  = "an empty slot"
	unreadSlot = "a barcode that was not read"
)

// nobody says why an id is no person, or gives "".
func nobody(id string, opts *reading.Options) string {
	switch {
	case cellvalue.Matches(opts.RealPeople, id):
		return ""
	case cellvalue.Matches(opts.EmptySlots, id):
		return emptySlot
	case len(id) > 24 || isPlain(id):
		return ""
	}
	// EMPTY1 and NOREAD_2 are numbered only to be unique.
	switch key := cellvalue.Key(id); {
	case cellvalue.IsSpreadsheetError(id):
		return ""
	case cellvalue.IsPlaceholder(id), key == "" && strings.Trim(id, "-–—_.*?/") == "", emptyWords[key], emptyWords[strings.TrimRight(key, "0123456789")]:
		return emptySlot
	case unreadWords[strings.TrimRight(key, "0123456789")]:
		return unreadSlot
	}
	return ""
}

// isPlain recognises most ids at little cost: up to two letters and a number.
func isPlain(id string) bool {
	for range 2 {
		if id != "" && id[0]|' ' >= 'a' && id[0]|' ' <= 'z' {
			id = id[1:]
		}
	}
	return cellvalue.IsWhole(id)
}

// members puts people into pools, whatever the shape of the layout.
type members struct {
	*reading.State
	// whole says that no id is a list.
	whole bool
	// problems holds what is to be warned of, by the text of the warning.
	problems map[string]*problem
}

// problem is something that several rows may have in common, and that one warning reports.
type problem struct {
	code warning.Code
	// listed has a short text for each of the rows.
	listed   []string
	subjects warning.Subjects
}

func newMembers(r *reading.State) *members {
	return &members{State: r, problems: map[string]*problem{}}
}

// warn adds a row to the warning with a text. The warning will show the row as listed.
// warn returns the warning's subjects, to which the caller may add the row's pool and person.
func (m *members) warn(code warning.Code, text, listed string) *warning.Subjects {
	if m.problems[text] == nil {
		m.problems[text] = &problem{code: code}
	}
	p := m.problems[text]
	p.listed = append(p.listed, listed)
	return &p.subjects
}

// add adds a row for each pool and person that one row names, and counts them.
func (m *members) add(row input.Row) (added int, _ error) {
	if isPlain(row.Group) && isPlain(row.Person) && m.Opts.EmptySlots == nil {
		return 1, m.Out.Add(row)
	}
	if row.Group != "" && cellvalue.IsPlaceholder(row.Group) && !cellvalue.IsSpreadsheetError(row.Group) && row.Group != "NA" {
		m.Skip(row.Line, "a person in no pool")
		return 0, nil
	}
	var one [2][1]string
	for _, pool := range m.split(row.Group, &one[0]) {
		for _, person := range m.split(row.Person, &one[1]) {
			if why := nobody(person, &m.Opts); why != "" {
				if m.Skip(row.Line, why); why == unreadSlot {
					about := m.warn(warning.LeftOutOfPool, "a sample whose barcode was not read is left out, though it may be in the pool", pool)
					about.Pools = append(about.Pools, pool)
				} else if person != "" {
					m.Notef("%q is an empty slot, not a person (--real-person overrides this)", person)
				}
				continue
			}
			if err := m.Out.Add(input.Row{Line: row.Line, Date: row.Date, Group: pool, Person: person}); err != nil {
				return added, err
			}
			added++
		}
	}
	return added, nil
}

// split returns the ids in a cell. A semicolon, a bar or a line break always
// separates. A comma does unless the cell is like "Lee, Ann", and a space, slash
// or plus only between ids of one series.
func (m *members) split(s string, one *[1]string) []string {
	if one[0] = s; m.whole || !strings.ContainsAny(s, ",;|\n /+&") || m.Opts.Layout == "pairs" || cellvalue.Matches(m.Opts.RealPeople, s) {
		return one[:]
	}
	items := fields(s, ",;|\n")
	if len(items) == 2 && !strings.ContainsAny(s, ";|\n") && (!cellvalue.HasDigit(items[0]) || !cellvalue.HasDigit(items[1])) {
		return one[:]
	}
	if len(items) < 2 {
		if len(items) == 1 {
			one[0] = items[0] // without a separator at its end
		}
		if items = fields(strings.ReplaceAll(one[0], " and ", " "), " /+&"); len(items) < 2 || !oneSeries(items) {
			return one[:]
		}
	}
	m.warn(warning.GuessedList, "read as a list of ids (--layout pairs overrides this)", s)
	return items
}

func fields(s, separators string) []string {
	items := strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(separators, r) })
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

// oneSeries takes "a1 a2" and "10234 10235" for lists, but not "2026/0042".
func oneSeries(items []string) bool {
	shape := cellvalue.Shape(items[0])
	return strings.Contains(shape, "#") && !slices.ContainsFunc(items, func(item string) bool {
		return cellvalue.Shape(item) != shape || shape == "#" && (len(item) != len(items[0]) || len(item) < 5) || !strings.EqualFold(item[:1], items[0][:1])
	})
}

// fail leaves out a transfer.
func (m *members) fail(row input.Row, why string) {
	m.Skip(row.Line, "a failed transfer")
	if nobody(row.Person, &m.Opts) == "" {
		about := m.warn(warning.LeftOutOfPool, why+", so these are not counted as in the pool (--ignore-column overrides this)", row.Person+" in "+row.Group)
		about.People = append(about.People, row.Person)
		about.Pools = append(about.Pools, row.Group)
	}
}

// skipUnpooled refuses a row without a pool, unless it is an empty slot or a
// pool's own row in a list of samples.
func (m *members) skipUnpooled(rows []input.Row) error {
	if rows == nil {
		return nil
	}
	pools := slices.Sorted(slices.Values(m.Out.Table().GroupIDs))
	for _, row := range rows {
		if _, isPool := slices.BinarySearch(pools, row.Person); isPool {
			m.Skip(row.Line, "a pool's own row")
		} else if why := nobody(row.Person, &m.Opts); why != "" {
			m.Skip(row.Line, why)
		} else {
			return input.Errorf("", row.Line, "the pool is missing; name it in every row, or write - for a person who is in none")
		}
	}
	return nil
}

func (m *members) finish() error {
	for _, text := range slices.Sorted(maps.Keys(m.problems)) {
		p := m.problems[text]
		m.Warnf(p.code, p.subjects, "%s: %s", text, phrase.IDs(slices.Compact(p.listed)))
	}
	if m.Out.Table().Len() == 0 && m.DataRows > 0 {
		return input.Errorf("", 0, "nobody is in any pool%s", strings.Join(append([]string{""}, m.Warnings...), "; "))
	}
	return nil
}
