package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// absent is the place of a field that no column holds.
const absent = -1

// columns says where a table keeps each field.
type columns struct {
	headings []string // nil if the table has no header
	// width is the number of columns, or 0 if that is unknown.
	width int
	at    [fieldCount]int
	// minutesPerUnit is the unit of the duration.
	minutesPerUnit float32
	// rival is another column with as good a claim to the field.
	rival [fieldCount]int
	// targets are columns of Cts, one for each target.
	targets []targetColumn
	// named counts the columns that were known by their headings.
	named int
}

type targetColumn struct {
	name string
	at   int
}

func (c *columns) has(f field) bool { return c.at[f] != absent }

// cell returns a row's text for a field, which is empty if it has none.
func (c *columns) cell(cells []string, f field) string { return cellAt(cells, c.at[f]) }

// heading returns the heading of a field's column, which may be empty.
func (c *columns) heading(f field) string { return c.cell(c.headings, f) }

func cellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

// match takes a row as a header. With no row it gives the columns that the
// options name by number.
func (s *schema) match(headings []string, opts *Options) *columns {
	c := &columns{headings: headings, width: len(headings)}
	var ranks [fieldCount]int
	for f := range fieldCount {
		c.at[f], c.rival[f] = absent, absent
		theirs, mapped := opts.Columns[f.String()]
		if !mapped || !s.uses[f] {
			continue
		}
		if i := indexOfHeading(headings, theirs); i != absent {
			c.at[f], ranks[f] = i, -1
			c.named++
		} else if n, err := strconv.Atoi(theirs); err == nil && n > 0 {
			c.at[f], ranks[f] = n-1, -1
		}
	}
	for i, heading := range headings {
		found, ok := s.lookUp(heading)
		switch f := found.field; {
		case slices.Contains(c.at[:], i):
			if ok && c.at[f] == i {
				c.named++
			}
		case !ok:
			c.addTarget(s, i, opts)
		case !c.has(f):
			c.named++
			fallthrough
		case found.rank < ranks[f]:
			c.at[f], c.rival[f], ranks[f] = i, absent, found.rank
		case found.rank == ranks[f]:
			c.rival[f] = i
		}
	}
	c.minutesPerUnit = minutesPerUnit(c.heading(minutesField))
	c.settleTargets(s, opts)
	return c
}

// readsTargetColumns says whether --target chooses among columns of Cts, which
// it does for pools' results alone.
func (s *schema) readsTargetColumns() bool { return s.uses[poolField] && s.uses[ctField] }

// settleTargets decides whether the columns of targets are read.
func (c *columns) settleTargets(s *schema, opts *Options) {
	isControl := func(t targetColumn) bool {
		return qpcr.IsInternalControl(t.name) || indexOfHeading(opts.InternalControls, t.name) != absent
	}
	controlled := slices.ContainsFunc(c.targets, isControl)
	// A stated result already weighs the targets, unless the user chooses among them.
	stated := c.has(resultField) && (opts.Targets == nil || !s.readsTargetColumns())
	switch {
	case c.has(ctField) && controlled && !stated && s.readsTargetColumns():
		c.targets = slices.Insert(c.targets, 0, targetColumn{c.heading(ctField), c.at[ctField]})
	case c.has(ctField), stated && (len(c.targets) > 1 || controlled):
		c.targets = nil
	case c.targets != nil:
		c.at[ctField] = c.targets[0].at
		c.named++
	}
}

// addTarget notes column i if it is the Ct of a target, or bears the name of one.
func (c *columns) addTarget(s *schema, i int, opts *Options) {
	heading := c.headings[i]
	if !s.uses[ctField] || heading == "" || cellvalue.IsWhole(heading[:1]) {
		return
	}
	if name := targetOf(heading); name != "" {
		c.targets = append(c.targets, targetColumn{name, i})
	} else if s.readsTargetColumns() && (indexOfHeading(opts.Targets, heading) != absent || indexOfHeading(opts.InternalControls, heading) != absent) {
		c.targets = append(c.targets, targetColumn{heading, i})
	}
}

func indexOfHeading(headings []string, name string) int {
	if i := slices.Index(headings, name); i >= 0 || len(headings) == 0 || cellvalue.Key(name) == "" {
		return i
	}
	key := cellvalue.Key(name)
	return slices.IndexFunc(headings, func(h string) bool { return cellvalue.Key(h) == key })
}

// lacks returns a set of fields of which the table needs one and has none.
func (s *schema) lacks(c *columns) []field {
	for _, set := range s.needs {
		if !slices.ContainsFunc(set, c.has) {
			return set
		}
	}
	return nil
}

// check refuses a header that leaves a doubt.
func (s *schema) check(c *columns, opts *Options) error {
	for f := range fieldCount {
		if i := c.rival[f]; i != absent {
			return fmt.Errorf("columns %d (%q) and %d (%q) could each be the %s; choose with --column %s=%d",
				c.at[f]+1, c.headings[c.at[f]], i+1, c.headings[i], f, f, c.at[f]+1)
		}
		theirs, mapped := opts.Columns[f.String()]
		if mapped && s.uses[f] && !opts.Shared && c.headings != nil &&
			indexOfHeading(c.headings, theirs) == absent && (!cellvalue.IsWhole(theirs) || c.at[f] >= len(c.headings)) {
			return fmt.Errorf("there is no column %q for --column %s; the columns are %s", theirs, f, quoted(c.headings))
		}
	}
	if c.targets != nil && !s.readsTargetColumns() && (len(c.targets) > 1 || qpcr.IsInternalControl(c.targets[0].name)) {
		return errors.New("it is not clear which Ct shows infection; add a result column, or choose with --column ct=HEADING")
	}
	return nil
}

// describe lists the columns in use, and the headings of the others.
func (c *columns) describe() (used []Column, ignored []string) {
	taken := map[int]bool{}
	add := func(f field, i int) {
		heading := cellAt(c.headings, i)
		if heading == "" {
			heading = "column " + strconv.Itoa(i+1)
		}
		used, taken[i] = append(used, Column{f.String(), heading}), true
	}
	for f := range fieldCount {
		if c.has(f) && (f != ctField || c.targets == nil) {
			add(f, c.at[f])
		}
	}
	for _, target := range c.targets {
		add(ctField, target.at)
	}
	for i, heading := range c.headings {
		if heading != "" && !taken[i] {
			ignored = append(ignored, heading)
		}
	}
	return used, ignored
}

// quoted lists the first few cells that are not empty.
func quoted(cells []string) string {
	const shown = 12
	var list []string
	for _, c := range cells {
		if len(list) == shown {
			list = append(list, "…")
			break
		}
		if c != "" {
			list = append(list, fmt.Sprintf("%.40q", c))
		}
	}
	return strings.Join(list, ", ")
}
