package kinetics

import (
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Somebody counts as found to a degree that rises from 0 to 1 while their probability of being in an
// infection goes from leastFound to mostFound. The ramp lies around the usual threshold of a positive
// call, 0.8. It is no step, because a state must not jump when the inputs change in the last bit.
const leastFound, mostFound = 0.65, 0.9

// homes says who was at home on each of the last days. The records say so for some people. A case whom
// the pools have found is taken to stay at home from the next day, even if nobody has recorded that.
// The rate of the cause leak learns how far that is true of the cohort. In a nil *homes nobody is at home.
type homes struct {
	// recorded has bit a set if the person is on record as at home a + 1 days ago.
	recorded []uint32
	// found is the degree to which an earlier round found the person.
	found []float32
	// days is the number of days up to yesterday that the person has spent at home since being found.
	days []float32
}

// daysAtHome is where a state keeps the days at home, as a share of ages. The slot is that
// of the oldest force of infection, which has left the window by the next round.
const daysAtHome = width - 1

// newHomes reads who was at home from a round and its state, which is span days old. A span of 0 says that there is no state.
func newHomes(r *sdk.Round, span int) *homes {
	h := &homes{recorded: make([]uint32, r.People), found: make([]float32, r.People), days: make([]float32, r.People)}
	for _, day := range r.Days {
		if day.Ago > ages {
			continue
		}
		for _, i := range day.AtHome {
			h.recorded[i] |= 1 << (day.Ago - 1)
		}
	}
	if span == 0 {
		return h
	}
	old := rowsOf(r.State.PerPerson)
	parallel.For(r.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			h.found[i] = min(max((old[i].infected()-leastFound)/(mostFound-leastFound), 0), 1)
			h.days[i] = h.found[i] * min(ages*old[i][daysAtHome]+float32(span-1), ages-1)
		}
	})
	return h
}

// share returns the degree, from 0 to 1, to which person i was at home a + 1 days ago.
func (h *homes) share(i, a int) float32 {
	switch {
	case h == nil:
		return 0
	case h.recorded[i]>>a&1 == 1:
		return 1
	case h.found[i] == 0:
		return 0
	}
	return min(max(h.days[i]-float32(a), 0), h.found[i])
}

// keep writes the days at home, today included, into the rows of the next state.
func (h *homes) keep(rows []belief) {
	if h == nil {
		return
	}
	for i := range rows {
		rows[i][daysAtHome] = (h.days[i] + h.found[i]) / ages
	}
}
