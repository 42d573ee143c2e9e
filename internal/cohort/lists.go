package cohort

import (
	"maps"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// list is the outcome of laying some statements of people over each other, in order.
type list struct {
	table    *input.Table
	families familySource
	// said identifies the statements.
	said []statementID
}

// statementID names a statement. A repeat within a list needs no name of its own, because it always follows that list.
type statementID struct{ rows, batch uint64 }

// familySource says where the families of a list come from.
type familySource uint8

const (
	// unstated: the list has no families, or only those of rows that stand as they are.
	unstated familySource = iota
	// standIns: the families are really a group, such as the class.
	standIns
	// stated: some file had a column of families. From then on no group stands in.
	stated
)

// lay returns the list with a table laid over it. s is the table's statement, or the last of its statements.
func (l list) lay(s statement, table *input.Table) list {
	if s.given == nil {
		l.table = canonical.Overlay(l.table, table)
		return l
	}
	takesFamilies := s.has("family")
	switch {
	case takesFamilies && l.families == standIns:
		l.table, l.families = canonical.WithoutFamilies(l.table), stated
	case takesFamilies:
		l.families = stated
	case s.given.GetFamilyFrom() == "", l.families == stated:
	case l.families == unstated && hasRealFamilies(l.table):
		l.families = stated
	default:
		takesFamilies, l.families = true, standIns
	}
	l.table = canonical.LayPeople(l.table, table, func(column string) bool { return s.has(column) || column == "family" && takesFamilies })
	return l
}

// layWithin is lay for only those cells of a statement's table that the list s.within sets too.
func (l list) layWithin(view eventlog.View, s statement, table *input.Table) (list, error) {
	outer, err := s.within.table(view)
	if err != nil {
		return list{}, err
	}
	setsFamily := func(s statement) bool {
		return s.has("family") || l.families == standIns && s.given.GetFamilyFrom() != ""
	}
	shared := func(column string) bool {
		if column == "family" {
			return setsFamily(s) && setsFamily(*s.within)
		}
		return s.has(column) && s.within.has(column)
	}
	rows := canonical.Select(table, func(i int) bool { return sortedHas(outer.PersonIDs, table.PersonIDs[i]) })
	if rows == nil {
		return l, nil
	}
	cut := *rows
	cut.Detail = make([]input.Detail, rows.Len())
	for i, at := range canonical.Places(rows.PersonIDs, outer.PersonIDs) {
		given, kept := rows.DetailOf(i), &cut.Detail[i]
		if shared("joined") {
			kept.Joined = given.Joined
		}
		if shared("left") {
			kept.Left = given.Left
		}
		if outer.DetailOf(int(at)).Consent != input.ConsentUnsaid {
			kept.Consent = given.Consent
		}
		groups := maps.Collect(given.Groups.All())
		maps.DeleteFunc(groups, func(column, _ string) bool { return !shared(column) })
		kept.Groups, err = input.NewGroups(groups)
		if err != nil {
			return list{}, err
		}
	}
	l.table = canonical.LayPeople(l.table, &cut, shared)
	return l, nil
}

// hasRealFamilies reports whether somebody's family is other than one of their groups.
func hasRealFamilies(t *input.Table) bool {
	for row := range t.Rows() {
		isGroup := row.Group == ""
		for _, value := range row.Groups.All() {
			isGroup = isGroup || value == row.Group
		}
		if !isGroup {
			return true
		}
	}
	return false
}

// readList lays statements of people over each other.
func readList(view eventlog.View, said []statement) (Input, error) {
	l, err := listOf(view, said)
	events := make([]uint64, len(l.said))
	for i, id := range l.said {
		events[i] = id.rows
	}
	return Input{Table: l.table, Events: events}, err
}

func listOf(view eventlog.View, said []statement) (list, error) {
	// A statement that is not logged, or that only a fork has, must stay out of the log's cache.
	owner := cachesAt(view, 0)
	cached := 0
	for cached < len(said) && said[cached].unlogged == nil && cachesAt(view, said[cached].Batch) == owner {
		cached++
	}
	l, err := owner.lists.read(view, said[:cached])
	if err != nil {
		return list{}, err
	}
	return l.extend(view, said[cached:])
}

// peopleLists keeps lists of people that were put together lately. If a list is sent
// every day, a round then reads one more table, and not the tables of all earlier days.
type peopleLists struct {
	mu sync.Mutex
	// latest are the last few lists that were asked for. milestones are lists made of
	// a multiple of milestoneEvery statements, so the list of any past date is few statements away.
	latest, milestones []list
}

const (
	latestKept, milestonesKept = 3, 16
	milestoneEvery             = 32
)

func (r *peopleLists) read(view eventlog.View, said []statement) (list, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var l list
	for _, kept := range slices.Concat(r.latest, r.milestones) {
		n := len(kept.said)
		if n > len(l.said) && n <= len(said) && slices.EqualFunc(kept.said, said[:n], func(id statementID, s statement) bool { return id == statementID{s.Seq, s.Batch} }) {
			l = kept
		}
	}
	for n := len(l.said); n < len(said); n = len(l.said) {
		end := min((n/milestoneEvery+1)*milestoneEvery, len(said))
		var err error
		l, err = l.extend(view, said[n:end])
		if err != nil {
			return list{}, err
		}
		if end%milestoneEvery == 0 {
			r.milestones = keepLast(r.milestones, l, milestonesKept)
		} else {
			r.latest = keepLast(r.latest, l, latestKept)
		}
	}
	return l, nil
}

// extend returns the list with further statements laid over it.
func (l list) extend(view eventlog.View, said []statement) (list, error) {
	l.said = slices.Clip(l.said)
	for len(said) > 0 {
		end := 1
		for end < len(said) && said[0].within == nil && said[end].within == nil && said[end].unlogged == nil && SameColumns(said[end].given, said[0].given) {
			end++
		}
		tables, err := tablesOfRun(view, said[:end])
		if err != nil {
			return list{}, err
		}
		if said[0].within != nil {
			l, err = l.layWithin(view, said[0], tables[0])
			if err != nil {
				return list{}, err
			}
		} else {
			for _, table := range tables {
				l = l.lay(said[0], table)
			}
		}
		for _, s := range said[:end] {
			l.said = append(l.said, statementID{s.Seq, s.Batch})
		}
		said = said[end:]
	}
	return l, nil
}

// tablesOfRun returns the tables of statements that have the same columns, merged into one if possible.
// The last list is likely to have nearly everybody, so from the earlier lists only the people whom the last list lacks are read.
func tablesOfRun(view eventlog.View, run []statement) ([]*input.Table, error) {
	last, err := run[len(run)-1].table(view)
	if err != nil {
		return nil, err
	}
	earlier := run[:len(run)-1]
	tables, whole := make([]*input.Table, len(earlier)), make([]bool, len(earlier))
	overwritten := sync.OnceValue(func() []string { return run[0].columnsSetForAll(last) })
	inLast := sync.OnceValue(func() string { return eventlog.JoinIDs(last.PersonIDs) })
	// An earlier list is read whole if the last list would leave one of its details standing.
	var outlasting *eventlog.DetailSearch
	if run[0].given != nil {
		outlasting = &eventlog.DetailSearch{Matches: func(d *eventlog.Detail) bool { return saysMoreThan(d, overwritten()) }}
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, s := range earlier {
		group.Go(func() error {
			var err error
			tables[k], whole[k], err = view.PeopleBeyond(s.Seq, inLast(), outlasting)
			if err == nil && whole[k] {
				tables[k], err = s.table(view)
			}
			return err
		})
	}
	err = group.Wait()
	if err != nil {
		return nil, err
	}
	if slices.Contains(whole, true) {
		return append(slices.DeleteFunc(tables, func(t *input.Table) bool { return t.Len() == 0 }), last), nil
	}
	var rest *input.Table
	// Whether the families and risks count is for the caller to say.
	has := func(column string) bool { return run[0].has(column) || column == "family" || column == "risk" }
	for _, table := range tables {
		if run[0].given == nil || table.Len() == 0 {
			rest = canonical.Overlay(rest, table)
		} else {
			rest = canonical.LayPeople(rest, table, has)
		}
	}
	return []*input.Table{canonical.Overlay(rest, last)}, nil
}

// columnsSetForAll lists the details that a statement's table sets for everybody in the table: the columns
// that the file has, and those that every row fills. An empty consent sets nothing.
func (s statement) columnsSetForAll(t *input.Table) []string {
	filled, seen := columnsFilled(t.DetailOf(0)), map[input.Detail]bool{}
	for _, detail := range t.Detail {
		if !seen[detail] {
			seen[detail] = true
			own := columnsFilled(detail)
			filled = slices.DeleteFunc(filled, func(column string) bool { return !slices.Contains(own, column) })
		}
	}
	declared := slices.DeleteFunc(slices.Clone(s.given.GetColumns()), func(column string) bool { return column == "consent" })
	return append(filled, declared...)
}

func columnsFilled(d input.Detail) []string {
	var columns []string
	for name := range d.Groups.All() {
		columns = append(columns, name)
	}
	for column, isFilled := range map[string]bool{"joined": d.Joined != input.Undated, "left": d.Left != input.Undated, "consent": d.Consent != input.ConsentUnsaid} {
		if isFilled {
			columns = append(columns, column)
		}
	}
	return columns
}

// saysMoreThan reports whether a detail fills something outside the columns, which a later list would then leave standing.
func saysMoreThan(d *eventlog.Detail, columns []string) bool {
	isBeyond := func(column string, isFilled bool) bool { return isFilled && !slices.Contains(columns, column) }
	beyond := isBeyond("joined", d.GetJoined() != 0) || isBeyond("left", d.GetLeft() != 0) || isBeyond("consent", d.GetConsent() != 0)
	for name := range input.Groups(d.GetGroups()).All() {
		beyond = beyond || isBeyond(name, true)
	}
	return beyond
}
