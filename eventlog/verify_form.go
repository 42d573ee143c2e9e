package eventlog

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// checkValues goes on from check, with the rules that cost too much to apply
// at every read: order, and the range of every number.
func (e *Event) checkValues() error {
	switch body := e.GetBody().(type) {
	case *Event_Settings:
		return body.Settings.Settings().Check()
	case *Event_Batch:
		if !loggedKind(body.Batch.GetKind()) {
			return errors.New("it is of an unknown kind")
		}
	case *Event_Rows:
		return body.Rows.checkValues()
	case *Event_Prior:
		if p := body.Prior; !ascending(p.GetPeople()) || p.GetPeopleAt() != 0 && p.GetPeople() != "" {
			return errors.New("its people are out of order, or given twice over")
		}
		return checkProbabilities(body.Prior.GetProbability())
	case *Event_Iteration:
		it := body.Iteration
		if !between(it.GetV(), -math.MaxFloat32, math.MaxFloat32) || !between(it.UnpackDelta(), math.SmallestNonzeroFloat32, math.MaxFloat32) {
			return errors.New("its v or Δ is not finite, or Δ is not above 0")
		}
		return checkProbabilities(it.GetXhat())
	case *Event_State:
		if s := body.State; !between(s.GetPerPerson(), -math.MaxFloat32, math.MaxFloat32) || !between(s.GetShared(), -math.MaxFloat64, math.MaxFloat64) {
			return errors.New("it holds a value that is not finite")
		}
	case *Event_Decision:
		return checkProbabilities(body.Decision.GetProbability())
	case *Event_Invitation:
		return body.Invitation.checkValues()
	}
	return nil
}

func (r *Rows) checkValues() error {
	if !ascending(r.GetPersonIds()) || !ascending(r.GetGroupIds()) {
		return errors.New("its ids are out of order")
	}
	const notGiven = -1
	if !between(r.GetMinutes(), notGiven, math.MaxFloat32) || !between(r.GetProximity(), notGiven, math.MaxFloat32) ||
		!between(r.GetRisk(), notGiven, 1) || !between(r.GetCt(), notGiven, input.MaxCt) {
		return errors.New("it holds a number that is out of range")
	}
	if !r.canonical() {
		return errors.New("its rows are out of order")
	}
	return nil
}

// canonical reports whether the rows are sorted as readers take them to be.
func (r *Rows) canonical() bool {
	person, other, group := r.GetPerson(), r.GetOther(), r.GetGroup()
	switch input.Kind(r.GetKind()) {
	case input.Results:
		return oneRowEach(group, r.GetGroupIds())
	case input.Pools:
		for i := 1; i < len(group); i++ {
			if cmp.Or(cmp.Compare(group[i-1], group[i]), cmp.Compare(person[i-1], person[i])) >= 0 {
				return false
			}
		}
		return true
	case input.Status:
		for i := 1; i < len(person); i++ {
			if step := person[i] - person[i-1]; step > 1 || step == 0 && r.GetDetails().of(i-1).Test >= r.GetDetails().of(i).Test {
				return false
			}
		}
		return oneRowEach(slices.Compact(slices.Clone(person)), r.GetPersonIds())
	case input.Contacts:
		for i := range person {
			if person[i] >= other[i] || i > 0 && cmp.Or(cmp.Compare(person[i-1], person[i]), cmp.Compare(other[i-1], other[i])) > 0 {
				return false
			}
		}
		return true
	}
	return oneRowEach(person, r.GetPersonIds())
}

// oneRowEach reports whether row i is about id i, for all ids.
func oneRowEach(column []uint32, ids string) bool {
	for i, at := range column {
		if int(at) != i {
			return false
		}
	}
	return len(column) == countIDs(ids)
}

// ascending reports whether joined ids are distinct and in byte order.
func ascending(joined string) bool {
	last, first := "", true
	for line := range strings.Lines(joined) {
		id := strings.TrimSuffix(line, "\n")
		if !first && id <= last {
			return false
		}
		last, first = id, false
	}
	return true
}

func checkProbabilities(values []float32) error {
	if !between(values, 0, 1) {
		return errors.New("it holds a probability outside 0 to 1")
	}
	return nil
}

// between is false for NaN.
func between[T float32 | float64](values []T, least, most T) bool {
	for _, x := range values {
		if inRange := x >= least && x <= most; !inRange {
			return false
		}
	}
	return true
}
