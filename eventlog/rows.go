package eventlog

import "github.com/gtpipe/gtpipe/input"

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
