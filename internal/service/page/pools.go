package page

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
)

// Plate is one plate of a round's pools.
type Plate struct {
	// Number counts from 1 to Plates, which is 0 if the round has no pools.
	Number  int    `json:"number"`
	Plates  int    `json:"plates"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Wells   []Well `json:"wells"`
	// Results counts the pools of all plates by their result.
	Results map[string]int `json:"results"`
}

// Well is a pool in its place, which counts from 0.
type Well struct {
	Pool   string       `json:"pool"`
	Row    int          `json:"row"`
	Column int          `json:"column"`
	Result input.Result `json:"result"`
	Ct     float32      `json:"ct,omitzero"`
}

// ReadPlate lays a round's pools out as its worklist does, and returns the
// plate with the number nearest to the one given. It takes plates of 384 for
// pools that are named like their wells.
func ReadPlate(view eventlog.View, date input.Day, size worklist.Size, number int) (*Plate, error) {
	pools, cutoff, err := readPools(view, date)
	if err != nil || pools.Layout.Len() == 0 {
		return &Plate{}, err
	}
	ids := pools.Layout.GroupIDs
	positions, err := worklist.Assign(pools.Planned.GroupIDs, size)
	if err != nil {
		size = worklist.Wells384
		if positions, err = worklist.Assign(pools.Planned.GroupIDs, size); err != nil {
			return nil, input.Errorf("", 0, "the pools cannot be shown as a plate: %v", err)
		}
	}
	p := &Plate{Rows: size.Rows(), Columns: size.Columns(), Results: map[string]int{}}
	for _, at := range positions {
		p.Plates = max(p.Plates, at.Plate)
	}
	p.Number = min(max(number, 1), p.Plates)
	for j, id := range ids {
		result, ct := pools.ResultOf(j, cutoff)
		p.Results[result.String()]++
		if at := positions[id]; at.Plate == p.Number {
			p.Wells = append(p.Wells, Well{id, at.Well.Row, at.Well.Column, result, ct.Value})
		}
	}
	return p, nil
}

func readPools(view eventlog.View, date input.Day) (pools *cohort.Pools, ctCutoff float64, err error) {
	settings, _, err := cohort.Settings(view, date)
	if err != nil {
		return nil, 0, err
	}
	pools, err = cohort.ReadPools(view, date)
	return pools, settings.CtCutoff, err
}

// Pool is one pool of a round.
type Pool struct {
	// Reported is the id under which the result came, as A01 for pool A1. A
	// correction must use it, or the first result would stay in force.
	Reported string       `json:"reported"`
	Result   input.Result `json:"result"`
	Ct       float32      `json:"ct,omitzero"`
	// Members are most probable first, and have no Call in a round without calls.
	Members []Person `json:"members"`
}

// ReadPool returns a pool with its members. An id that the round lacks gives an *input.Error.
func ReadPool(view eventlog.View, date input.Day, id string) (*Pool, error) {
	pools, cutoff, err := readPools(view, date)
	if err != nil {
		return nil, err
	}
	j, layout := -1, pools.Layout.Table
	if layout != nil {
		j = slices.Index(layout.GroupIDs, id)
	}
	if j < 0 {
		return nil, input.Errorf("", 0, "pool %q is not in the pools for %s", id, date)
	}
	result, ct := pools.ResultOf(j, cutoff)
	pool := &Pool{Reported: id, Result: result, Ct: ct.Value}
	if result != 0 {
		pool.Reported = pools.Results.Row(int(pools.Result[j])).Group
	}
	r, err := readCalled(view, date)
	if err != nil {
		return nil, err
	}
	for row, group := range layout.Group {
		if int(group) == j {
			member := Person{Person: layout.PersonIDs[layout.Person[row]]}
			if i := slices.Index(r.People, member.Person); i >= 0 {
				member = r.person(i)
			}
			pool.Members = append(pool.Members, member)
		}
	}
	slices.SortFunc(pool.Members, func(a, b Person) int {
		return cmp.Or(cmp.Compare(b.Probability, a.Probability), input.CompareIDs(a.Person, b.Person))
	})
	return pool, nil
}

// Layout returns the pools that are logged for a date in the form of a plan, so
// that what the lab is handed is what will be decoded. If there are none it has
// no Table. show is "waiting" for only those without a result, or "all" to have
// the people without a sample in them too. all is that widest table.
func Layout(view eventlog.View, date input.Day, show string) (logged *planner.Plan, all *input.Table, err error) {
	pools, err := cohort.ReadPools(view, date)
	if err != nil {
		return nil, nil, err
	}
	layout := pools.Layout.Table
	switch show {
	case "all":
		layout = pools.Planned
	case "waiting":
		layout = canonical.Select(layout, func(i int) bool { return pools.Result[pools.Layout.Group[i]] == canonical.Absent })
	}
	if logged = (&planner.Plan{Date: date, Pools: []planner.Pool{}}); layout == nil {
		return logged, nil, nil
	}
	// The log keeps a table's date beside it, and undated pools serve this date too.
	dated := func(t input.Table) *input.Table {
		t.Date = slices.Repeat([]input.Day{date}, t.Len())
		return &t
	}
	logged.Table = dated(*layout)
	for _, id := range layout.GroupIDs {
		logged.Pools = append(logged.Pools, planner.Pool{Pool: id})
	}
	for row, j := range layout.Group {
		logged.Pools[j].People = append(logged.Pools[j].People, layout.PersonIDs[layout.Person[row]])
	}
	for _, pool := range logged.Pools {
		slices.SortFunc(pool.People, input.CompareIDs)
	}
	slices.SortFunc(logged.Pools, func(a, b planner.Pool) int { return input.CompareIDs(a.Pool, b.Pool) })
	return logged, dated(*pools.Planned), nil
}
