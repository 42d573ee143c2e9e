package eventlog

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// NewRows returns the event for a sorted table of one date. It shares the table's columns.
func NewRows(batch uint64, t *input.Table, replace bool) *Rows {
	return &Rows{
		Batch: batch, Kind: uint32(t.Kind), Replace: replace,
		PersonIds: JoinIDs(t.PersonIDs), GroupIds: JoinIDs(t.GroupIDs),
		Person: t.Person, Other: t.Other, Group: t.Group,
		Minutes: t.Minutes, Proximity: t.Proximity, Risk: t.Risk, Ct: t.Ct,
		Result: convert[byte](t.Result), FromCt: t.FromCt, Details: newDetails(t.Detail),
	}
}

// Table returns the rows as a table without dates or lines. It shares their columns.
func (r *Rows) Table() *input.Table { return r.table(SplitIDs) }

// Table is Rows.Table, with ids from View.IDs.
func (v View) Table(r *Rows) *input.Table { return r.table(v.IDs) }

func (r *Rows) table(split func(string) []string) *input.Table {
	return &input.Table{
		Kind:      input.Kind(r.GetKind()),
		PersonIDs: split(r.GetPersonIds()), GroupIDs: split(r.GetGroupIds()),
		Person: r.GetPerson(), Other: r.GetOther(), Group: r.GetGroup(),
		Minutes: r.GetMinutes(), Proximity: r.GetProximity(), Risk: r.GetRisk(), Ct: r.GetCt(),
		Result: convert[input.Result](r.GetResult()), FromCt: r.GetFromCt(), Detail: r.GetDetails().column(),
	}
}

func convert[To, From ~uint8](from []From) []To {
	if len(from) == 0 {
		return nil
	}
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = To(x)
	}
	return to
}

// Brief returns the ids, risk, result and details of row i. Unlike Table
// it splits no list of ids, and so is quicker for a few rows of many.
func (r *Rows) Brief(i int) input.Row {
	nth := func(joined string, column []uint32) string {
		if len(column) == 0 || int(column[i]) >= countIDs(joined) {
			return ""
		}
		for range column[i] {
			joined = joined[strings.IndexByte(joined, '\n')+1:]
		}
		return joined[:strings.IndexByte(joined, '\n')]
	}
	one := &input.Table{Person: []uint32{0}, PersonIDs: []string{nth(r.GetPersonIds(), r.GetPerson())}, Detail: []input.Detail{r.GetDetails().of(i)}}
	if len(r.GetRisk()) > 0 {
		one.Risk = r.GetRisk()[i:]
	}
	row := one.Row(0)
	row.Other, row.Group = nth(r.GetPersonIds(), r.GetOther()), nth(r.GetGroupIds(), r.GetGroup())
	// Only samples have barcodes, and their row i is about person i.
	row.Barcode = nth(r.GetDetails().GetBarcodes(), r.GetPerson())
	if len(r.GetResult()) > 0 {
		row.Result = input.Result(r.GetResult()[i])
	}
	return row
}

// PeopleBeyond returns the rows of people whose ids a list in byte order lacks,
// at little cost for the others. The table may have families that no row uses.
func (r *Rows) PeopleBeyond(known []string) *input.Table {
	t, i := &input.Table{Kind: input.People, GroupIDs: SplitIDs(r.GetGroupIds())}, 0
	for line := range strings.Lines(r.GetPersonIds()) {
		id := line[:len(line)-1]
		for len(known) > 0 && known[0] < id {
			known = known[1:]
		}
		if len(known) > 0 && known[0] == id {
			known = known[1:]
		} else if i < len(r.GetPerson()) {
			t.Person, t.PersonIDs = append(t.Person, uint32(len(t.Person))), append(t.PersonIDs, strings.Clone(id))
			t.Group, t.Risk = append(t.Group, r.GetGroup()[i]), append(t.Risk, r.GetRisk()[i])
			if r.GetDetails() != nil {
				t.Detail = append(t.Detail, r.GetDetails().of(i))
			}
		}
		i++
	}
	return t
}
