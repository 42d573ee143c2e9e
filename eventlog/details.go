package eventlog

import (
	"errors"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// newDetails returns the logged form of a column of details: each distinct one
// once, in order of first use. It is nil if no row has any.
func newDetails(column []input.Detail) *Details {
	if !slices.ContainsFunc(column, func(d input.Detail) bool { return d != input.Detail{} }) {
		return nil
	}
	logged, numbers := &Details{Row: make([]uint32, len(column))}, map[input.Detail]uint32{}
	barcodes := make([]string, len(column))
	for i, d := range column {
		barcodes[i], d.Barcode = d.Barcode, ""
		n, known := numbers[d]
		if !known {
			n = uint32(len(numbers))
			numbers[d] = n
			logged.Distinct = append(logged.Distinct, &Detail{
				Joined: int32(d.Joined), Left: int32(d.Left), Groups: string(d.Groups), Consent: uint32(d.Consent),
				Missing: d.State == input.Missing, Rejected: d.State == input.Rejected,
				Antigen: d.Test == input.Antigen, Ran: int32(d.Ran), TestCt: d.TestCt,
			})
		}
		logged.Row[i] = n
	}
	if slices.ContainsFunc(barcodes, func(barcode string) bool { return barcode != "" }) {
		logged.Barcodes = JoinIDs(barcodes)
	}
	return logged
}

// of returns the detail of row i, without its barcode.
func (x *Details) of(i int) input.Detail {
	if x == nil {
		return input.Detail{}
	}
	return x.GetDistinct()[x.GetRow()[i]].detail()
}

func (x *Details) column() []input.Detail {
	if x == nil {
		return nil
	}
	column := make([]input.Detail, len(x.GetRow()))
	for i := range column {
		column[i] = x.of(i)
	}
	for i, barcode := range SplitIDs(x.GetBarcodes()) {
		column[i].Barcode = barcode
	}
	return column
}

func (x *Detail) detail() input.Detail {
	d := input.Detail{
		Joined: input.Day(x.GetJoined()), Left: input.Day(x.GetLeft()), Groups: input.Groups(x.GetGroups()), Consent: input.Consent(min(x.GetConsent(), math.MaxUint8)),
		Ran: input.Day(x.GetRan()), TestCt: x.GetTestCt(),
	}
	switch {
	case x.GetMissing():
		d.State = input.Missing
	case x.GetRejected():
		d.State = input.Rejected
	}
	if x.GetAntigen() {
		d.Test = input.Antigen
	}
	return d
}

func (x *Details) check(rows int) error {
	if x != nil && (len(x.GetRow()) != rows || !below(x.GetRow(), len(x.GetDistinct())) || x.GetBarcodes() != "" && countIDs(x.GetBarcodes()) != rows) {
		return errors.New("its details do not fit its rows")
	}
	for _, d := range x.GetDistinct() {
		if inRange := d.GetTestCt() >= 0 && d.GetTestCt() <= input.MaxCt; !inRange || d.detail().Check() != nil {
			return errors.New("it holds a detail that is out of range")
		}
	}
	return nil
}

// NewAction returns the event for an action, whose date goes beside it.
func NewAction(actor string, a input.Action) *Action {
	people := slices.Compact(slices.Sorted(slices.Values(a.People)))
	return &Action{Actor: actor, Action: string(a.Kind), People: JoinIDs(people), Until: int32(a.Until), Reason: a.Reason}
}

// On undoes NewAction.
func (x *Action) On(date input.Day) input.Action {
	return input.Action{Kind: input.ActionKind(x.GetAction()), Date: date, People: SplitIDs(x.GetPeople()), Until: input.Day(x.GetUntil()), Reason: x.GetReason()}
}

// newPolicy returns nil for the default policy.
func newPolicy(p input.Policy) *Policy {
	if p = p.WithDefaults(); p == input.DefaultPolicy() {
		return nil
	}
	return &Policy{
		IsolationDays: int32(p.IsolationDays), ExemptDays: int32(p.ExemptDays), ConfirmCases: p.ConfirmCases,
		AntigenFalsePositive: p.AntigenFalsePositive, AntigenFalseNegative: p.AntigenFalseNegative,
	}
}

func (x *Policy) policy() input.Policy {
	return input.Policy{
		IsolationDays: int(x.GetIsolationDays()), ExemptDays: int(x.GetExemptDays()), ConfirmCases: x.GetConfirmCases(),
		AntigenFalsePositive: x.GetAntigenFalsePositive(), AntigenFalseNegative: x.GetAntigenFalseNegative(),
	}.WithDefaults()
}
