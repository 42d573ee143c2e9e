package round

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

// Carry is what a decided round hands to the next.
type Carry struct {
	*cohort.Decision
	// State is nil when the denoiser kept none.
	State *eventlog.State
	// Warnings is set only for a decision that was tried and not logged. It has the warnings with their subjects.
	Warnings []warning.Warning
}

// ReadCarry returns what the last decided round before a date hands on, or nil
// if there is no such round.
func ReadCarry(view eventlog.View, date input.Day) (*Carry, error) {
	previous := cohort.Previous(view, date)
	if previous.Seq == 0 {
		return nil, nil
	}
	decision, err := cohort.ReadDecision(view, previous.Seq)
	if err != nil {
		return nil, err
	}
	carry := &Carry{Decision: decision}
	if decision.GetState() == 0 {
		return carry, nil
	}
	record, err := view.ReadAs(decision.GetState(), eventlog.TypeState)
	if err != nil {
		return nil, err
	}
	if carry.State = record.GetState(); len(carry.State.GetPerPerson()) != int(carry.State.GetWidth())*len(carry.People) {
		return nil, view.Damaged("the state in event %d does not fit its %d people", record.Seq, len(carry.People))
	}
	return carry, nil
}

// suits reports whether the round was decoded by a denoiser that d can follow.
func (c *Carry) suits(d *eventlog.Denoiser) bool {
	before := c.GetProvenance().GetDenoiser()
	return before.GetName() == d.GetName() && before.GetStateFormat() == d.GetStateFormat()
}

// stateFor lays the state out for a cohort that may have grown.
func (c *Carry) stateFor(people []string) sdk.State {
	state := sdk.State{Width: int(c.State.GetWidth()), PerPerson: c.State.GetPerPerson(), Shared: c.State.GetShared()}
	if len(people) == len(c.People) {
		return state
	}
	before, kept := state, make([]bool, len(people))
	state.PerPerson = make([]float32, len(people)*state.Width)
	for i, at := range canonical.Places(c.People, people) {
		copy(state.Of(int(at)), before.Of(i))
		kept[at] = true
	}
	for i := range people {
		if !kept[i] {
			state.Joined = append(state.Joined, uint32(i))
		}
	}
	return state
}
