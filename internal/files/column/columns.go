package column

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/instrument"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// Choices are what the user has said about columns.
type Choices struct {
	Columns                   map[string][]string
	Targets, InternalControls []string
	Groups                    []string
}

// None is the heading by which the user says that no column holds a field, as in family=none.
const None = "none"

// Absent is the place of a field that no column holds.
const Absent = -1

// Map says where a table keeps each field.
type Map struct {
	Headings []string // nil if the table has no header
	// Width is the number of columns, or 0 if that is unknown.
	Width int
	At    [FieldCount]int
	// MinutesPerUnit is the unit of the duration.
	MinutesPerUnit float32
	// MetresPerUnit is that of the distance, or 0 if its heading has none.
	MetresPerUnit float32
	// Rival is another column with as good a claim to the field.
	Rival [FieldCount]int
	// Twins are all such columns, which must say the same as the field's own.
	Twins []Twin
	// Instrument is the one that writes such a header, or nil.
	Instrument *instrument.Instrument
	// spare are further columns of the instrument's, for when a field's own is blank.
	spare map[Field][]int
	// Lacking are fields whose columns the user named, and the file does not have.
	Lacking []Field
	// Targets are columns of Cts, one for each target.
	Targets []TargetColumn
	Groups  []Group
	// Named counts the columns that were known by their headings.
	Named int
	// Chosen marks the fields that the user has given to a column, or to none.
	Chosen [FieldCount]bool
	// Guessed lists the columns whose meaning was worked out from their cells.
	Guessed []int
}

// Twin is a second column for a field.
type Twin struct {
	Field Field
	At    int
}

// TargetColumn is a column with the Cts of one target.
type TargetColumn struct {
	Name string
	At   int
}

// Has says whether a column holds the field.
func (c *Map) Has(f Field) bool { return c.At[f] != Absent }

// Cell returns a row's text for a field, which is empty if it has none.
func (c *Map) Cell(cells []string, f Field) string { return fileformat.CellAt(cells, c.At[f]) }

// Heading returns the heading of a field's column, which may be empty.
func (c *Map) Heading(f Field) string { return c.Cell(c.Headings, f) }

// Match takes a row as a header. With no row it gives the columns that the
// options name by number.
func (s *Schema) Match(headings []string, opts Choices) *Map {
	c := &Map{Headings: headings, Width: len(headings)}
	var ranks [FieldCount]int
	for f := range FieldCount {
		c.At[f], c.Rival[f] = Absent, Absent
		if theirs := opts.Columns[f.String()]; theirs != nil && s.Uses[f] && c.choose(f, theirs) {
			ranks[f], c.Chosen[f] = -1, true
		}
	}
	for _, f := range c.adopt(s) {
		ranks[f] = -1
	}
	for i, heading := range headings {
		found, ok := s.LookUp(heading)
		switch f := found.Field; {
		case slices.Contains(c.At[:], i):
			if ok && c.At[f] == i {
				c.Named++
			}
		case !ok:
			c.addTarget(s, i, opts)
		case c.Chosen[f]:
		case !c.Has(f):
			c.Named++
			fallthrough
		case found.rank < ranks[f]:
			c.At[f], c.Rival[f], ranks[f] = i, Absent, found.rank
			c.Twins = slices.DeleteFunc(c.Twins, func(t Twin) bool { return t.Field == f })
		case found.rank == ranks[f]:
			c.Rival[f], c.Twins = i, append(c.Twins, Twin{f, i})
		}
	}
	c.MinutesPerUnit, c.MetresPerUnit = minutesPerUnit(c.Heading(Minutes)), metresPerUnit(c.Heading(Distance))
	c.settleTargets(opts)
	c.addDetails(s, opts)
	return c
}

// choose takes the last of the user's headings or numbers that the file has.
func (c *Map) choose(f Field, choices []string) bool {
	for _, theirs := range slices.Backward(choices) {
		i := IndexOfHeading(c.Headings, theirs)
		number, _ := strconv.Atoi(theirs)
		switch {
		case i != Absent:
			c.At[f] = i
			c.Named++
			return true
		case number > 0 && (c.Headings == nil || number <= len(c.Headings)):
			c.At[f] = number - 1
			return true
		case theirs == None:
			return true
		}
	}
	c.Lacking = append(c.Lacking, f)
	return false
}

// settleTargets decides whether the columns of targets are read.
func (c *Map) settleTargets(opts Choices) {
	isControl := func(t TargetColumn) bool {
		return qpcr.IsInternalControl(t.Name) || IndexOfHeading(opts.InternalControls, t.Name) != Absent
	}
	if c.Targets != nil && !c.Has(Ct) && opts.Targets != nil {
		for i, heading := range c.Headings {
			if qpcr.IsInternalControl(heading) && !slices.ContainsFunc(c.Targets, func(t TargetColumn) bool { return t.At == i }) {
				c.Targets = append(c.Targets, TargetColumn{heading, i})
			}
		}
	}
	controlled := slices.ContainsFunc(c.Targets, isControl)
	// A stated result already weighs the targets, unless the user chooses among them.
	stated := c.Has(Result) && !slices.ContainsFunc(c.Targets, func(t TargetColumn) bool { return IndexOfHeading(opts.Targets, t.Name) != Absent })
	if stated && controlled {
		c.Targets = slices.DeleteFunc(c.Targets, isControl)
	}
	switch {
	case c.Has(Ct) && controlled && !stated:
		c.Targets = slices.Insert(c.Targets, 0, TargetColumn{c.Heading(Ct), c.At[Ct]})
	case c.Has(Ct), stated && len(c.Targets) != 1:
		c.Targets = nil
	case c.Targets != nil:
		c.At[Ct] = c.Targets[0].At
		c.Named++
	}
}

// addTarget notes column i if it is the Ct of a target, or bears the name of one.
func (c *Map) addTarget(s *Schema, i int, opts Choices) {
	heading := c.Headings[i]
	if !s.Uses[Ct] || heading == "" || cellvalue.IsWhole(heading[:1]) {
		return
	}
	if name := TargetOf(heading); name != "" {
		c.Targets = append(c.Targets, TargetColumn{name, i})
	} else if IndexOfHeading(opts.Targets, heading) != Absent || IndexOfHeading(opts.InternalControls, heading) != Absent {
		c.Targets = append(c.Targets, TargetColumn{heading, i})
	}
}

// IndexOfHeading finds a name in any spelling, or gives Absent.
func IndexOfHeading(headings []string, name string) int {
	if i := slices.Index(headings, name); i >= 0 || len(headings) == 0 || cellvalue.Key(name) == "" {
		return i
	}
	key := cellvalue.Key(name)
	return slices.IndexFunc(headings, func(h string) bool { return cellvalue.Key(h) == key })
}

// Lacks returns a set of fields of which the table needs one and has none.
func (s *Schema) Lacks(c *Map) []Field {
	for _, set := range s.Needs {
		if !slices.ContainsFunc(set, c.Has) {
			return set
		}
	}
	return nil
}

// CheckTwins refuses a row in which two columns for one field differ.
func (c *Map) CheckTwins(cells []string) error {
	for _, t := range c.Twins {
		if f, s := t.Field, fileformat.CellAt(cells, t.At); s != "" && c.Has(f) && s != c.Cell(cells, f) {
			return fmt.Errorf("columns %d (%q) and %d (%q) differ, and could each be the %s; choose with --column %s=%d",
				c.At[f]+1, c.Heading(f), t.At+1, c.Headings[t.At], f, f, c.At[f]+1)
		}
	}
	return nil
}

// Describe lists the columns in use.
func (c *Map) Describe() []Used {
	var used []Used
	for f := range FieldCount {
		if c.Has(f) && (f != Ct || c.Targets == nil) {
			used = append(used, Used{f.String(), c.Name(c.At[f])})
		}
	}
	for _, target := range c.Targets {
		used = append(used, Used{Ct.String(), c.Name(target.At)})
	}
	for _, g := range c.Groups {
		used = append(used, Used{GroupRole, c.Name(g.At)})
	}
	return used
}

// Name returns the name by which messages and options refer to column i:
// its heading or, if it has none, "column 5".
func (c *Map) Name(i int) string { return NameOf(c.Headings, i) }

// NameOf is Map.Name for any header.
func NameOf(headings []string, i int) string {
	heading := fileformat.CellAt(headings, i)
	if heading == "" {
		return "column " + strconv.Itoa(i+1)
	}
	return heading
}

// GroupRole is the role of a column that is kept as a group.
const GroupRole = "group"

// Role returns what column i is read as: the name of a field, or GroupRole. It is "" for a column that is not read.
func (c *Map) Role(i int) string {
	f := slices.Index(c.At[:], i)
	switch {
	case f >= 0:
		return Field(f).String()
	case slices.ContainsFunc(c.Targets, func(t TargetColumn) bool { return t.At == i }):
		return Ct.String()
	case slices.ContainsFunc(c.Groups, func(g Group) bool { return g.At == i }):
		return GroupRole
	}
	for _, t := range c.Twins {
		if t.At == i && c.Has(t.Field) {
			return t.Field.String()
		}
	}
	return ""
}

// Unread returns the columns of the header that have no role.
func (c *Map) Unread() (unread []int) {
	for i := range c.Headings {
		if c.Role(i) == "" {
			unread = append(unread, i)
		}
	}
	return unread
}

// Move gives a field to column i, or to no column if i is Absent.
func (c *Map) Move(f Field, i int) {
	c.At[f], c.Rival[f] = i, Absent
	c.Twins = slices.DeleteFunc(c.Twins, func(t Twin) bool { return t.Field == f })
}

// Used pairs our name for a column with the file's heading.
type Used struct {
	Name    string `json:"name"`
	Heading string `json:"heading"`
}

// IsHeading says whether s is one of the headings.
func (c *Map) IsHeading(s string) bool {
	for _, heading := range c.Headings {
		if len(heading) == len(s) && s != "" && strings.EqualFold(heading, s) {
			return true
		}
	}
	return false
}
