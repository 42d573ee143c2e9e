package poollayout

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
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
	switch {
	case cellvalue.IsSpreadsheetError(id):
		return ""
	case cellvalue.IsPlaceholder(id), strings.Trim(id, "-–—_.*?/") == "", cellvalue.IsEmptySlot(id):
		return emptySlot
	case cellvalue.IsUnreadBarcode(id):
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
	// origins says where each row of the table comes from.
	origins []origin
}

// origin is the place in the file of one member of a pool.
type origin struct {
	// row is the number of the file's row of data.
	row int32
	// heading is the index of the heading above the member's cell, in a layout that has several such columns.
	heading int32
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
func (m *members) add(row input.Row, from origin) (added int, _ error) {
	if isPlain(row.Group) && isPlain(row.Person) && m.Opts.EmptySlots == nil {
		m.origins = append(m.origins, from)
		return 1, m.Out.Add(row)
	}
	if len(row.Group) > 2 && cellvalue.IsUnreadBarcode(row.Group) {
		return 0, input.Errorf("", row.Line, "the pool %.40q is a barcode that was not read; scan the pool's tube again, or give --layout if the columns are the other way round", row.Group)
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
			m.origins = append(m.origins, from)
			added++
		}
	}
	return added, nil
}

// split returns the ids in a cell. A semicolon, a bar or a line break always
// separates. A comma does unless the cell is like "Lee, Ann", and a space, slash
// or plus only between ids of one series.
func (m *members) split(s string, one *[1]string) []string {
	one[0] = s
	if m.whole || !strings.ContainsAny(s, ",;|\n /+&'\"") || m.Opts.Layout == "pairs" || cellvalue.Matches(m.Opts.RealPeople, s) {
		return one[:]
	}
	if printed := printedList(s); printed != nil {
		return printed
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

var (
	// printedListForm matches a list as Python, JSON and R print it: ('a', 'b'), ["a", "b"] or c("a", "b").
	printedListForm = regexp.MustCompile(`(?s)^(?:c|list|array)?\(?[(\[{](.+?)[)\]}]\)?$`)
	quotedItem      = regexp.MustCompile(`^['"](.*)['"]$`)
)

// printedList returns the ids in a list that a program has printed, or nil for any other text.
// One id in brackets and without quotes, such as a GUID, is no list.
func printedList(s string) []string {
	match := printedListForm.FindStringSubmatch(s)
	if match == nil {
		return nil
	}
	items := fields(match[1], ",")
	if len(items) == 0 || len(items) == 1 && !quotedItem.MatchString(items[0]) && s[0] != '[' {
		return nil
	}
	for i, item := range items {
		items[i] = quotedItem.ReplaceAllString(item, "$1")
	}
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

// dropFailed leaves out each transfer that another column speaks against.
// headings is the header of a layout with several columns of members: a fault under "Volume 2" is that of "Sample 2" alone.
func (m *members) dropFailed(headings []string) error {
	faults := m.Faults()
	if len(faults) == 0 {
		return nil
	}
	all := m.origins
	m.origins = nil
	return m.Rewrite(func(i int, row *input.Row) bool {
		found, slot := faults[int(all[i].row)], reading.SlotOf(fileformat.CellAt(headings, int(all[i].heading)))
		at := slices.IndexFunc(found, func(f reading.Fault) bool { return headings == nil || f.Slot == "" || f.Slot == slot })
		if at < 0 {
			m.origins = append(m.origins, all[i])
			return true
		}
		m.Skip(row.Line, "a failed transfer")
		about := m.warn(warning.LeftOutOfPool, found[at].Text+", so these are not counted as in the pool (--ignore-column overrides this)", row.Person+" in "+row.Group)
		about.Columns = []string{found[at].Column}
		about.People = append(about.People, row.Person)
		about.Pools = append(about.Pools, row.Group)
		return false
	})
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

// finish checks the whole layout, and gives the warnings that were gathered.
func (m *members) finish(headings []string) error {
	err := cmp.Or(m.checkSplits(), m.checkRanges(), m.dropFailed(headings), m.joinDates())
	if err != nil {
		return err
	}
	for _, text := range slices.Sorted(maps.Keys(m.problems)) {
		p := m.problems[text]
		m.Warnf(p.code, p.subjects, "%s: %s", text, phrase.IDs(slices.Compact(p.listed)))
	}
	if m.Out.Table().Len() == 0 && m.DataRows > 0 {
		return input.Errorf("", 0, "nobody is in any pool%s", strings.Join(append([]string{""}, m.Warnings...), "; "))
	}
	return nil
}
