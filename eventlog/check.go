package eventlog

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

// check reports what is wrong with an event taken by itself.
func (e *Event) check() error {
	if !isDay(e.Day()) {
		return fmt.Errorf("day %d is not a date in range", e.Day())
	}
	switch body := e.GetBody().(type) {
	case nil:
		return errors.New("it has no content of a known type")
	case *Event_Batch:
		return body.Batch.CheckRuns()
	case *Event_Rows:
		return body.Rows.check()
	case *Event_Prior:
		if p := body.Prior; p.GetPeopleAt() == 0 && countIDs(p.GetPeople()) != len(p.GetProbability()) {
			return errors.New("its people and probabilities differ in number")
		}
		return body.Prior.checkShape()
	case *Event_Iteration:
		if it := body.Iteration; len(it.GetXhat()) != len(it.GetV()) || len(it.GetDelta()) != 2*len(it.GetV()) {
			return errors.New("its v, Δ and x̂ differ in length")
		}
	case *Event_Decision:
		return body.Decision.check()
	case *Event_Action:
		return body.Action.On(e.Day()).Check()
	case *Event_Invitation:
		return body.Invitation.check(e.Day())
	}
	return nil
}

// isDay reports whether a day is Undated or a date in range.
func isDay(day input.Day) bool {
	return day == input.Undated || day >= input.FirstDay && day <= input.LastDay
}

func (d *Decision) check() error {
	switch {
	case len(d.GetCalls()) != len(d.GetProbability()):
		return errors.New("its calls and probabilities differ in number")
	case !within(d.GetCalls(), byte(calls.Negative), byte(calls.Untested)):
		return errors.New("it holds an unknown call")
	case int(d.GetReported()) > len(d.GetIterations()):
		return errors.New("it reports an iteration that it does not have")
	}
	return d.GetLoads().check(len(d.GetProbability()))
}

func (r *Rows) check() error {
	if !loggedKind(r.GetKind()) {
		return fmt.Errorf("its rows are of unknown kind %d", r.GetKind())
	}
	kind, n := input.Kind(r.GetKind()), max(len(r.GetPerson()), len(r.GetGroup()))
	columns := []struct {
		length int
		kinds  []input.Kind
	}{
		{len(r.GetPerson()), []input.Kind{input.People, input.Contacts, input.Pools, input.Status, input.Samples}},
		{len(r.GetGroup()), []input.Kind{input.People, input.Pools, input.Results}},
		{len(r.GetResult()), []input.Kind{input.Results, input.Status}},
		{len(r.GetRisk()), []input.Kind{input.People}},
		{len(r.GetOther()), []input.Kind{input.Contacts}},
		{len(r.GetMinutes()), []input.Kind{input.Contacts}},
		{len(r.GetProximity()), []input.Kind{input.Contacts}},
		{len(r.GetCt()), []input.Kind{input.Results}},
		{len(r.GetFromCt()), []input.Kind{input.Results}},
	}
	for _, c := range columns {
		if used := slices.Contains(c.kinds, kind); used && c.length != n || !used && c.length != 0 {
			return fmt.Errorf("its columns do not make a table of %s", kind)
		}
	}
	people, groups := countIDs(r.GetPersonIds()), countIDs(r.GetGroupIds())
	if people < 0 || groups < 0 || !below(r.GetPerson(), people) || !below(r.GetOther(), people) || !below(r.GetGroup(), groups) {
		return errors.New("a row points past its ids")
	}
	if !within(r.GetResult(), byte(input.Negative), byte(input.Invalid)) {
		return errors.New("it holds an unknown result")
	}
	return r.GetDetails().check(n)
}

// countIDs returns the length of a joined list, or −1 if it is not one.
func countIDs(joined string) int {
	if joined != "" && !strings.HasSuffix(joined, "\n") {
		return -1
	}
	return strings.Count(joined, "\n")
}

func below(column []uint32, n int) bool { return len(column) == 0 || int(slices.Max(column)) < n }

func within(column []byte, least, most byte) bool {
	return len(column) == 0 || slices.Min(column) >= least && slices.Max(column) <= most
}
