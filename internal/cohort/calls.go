package cohort

import (
	"cmp"
	"iter"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Calls yields the standing calls of those of the dates that have any, with
// people in reading order. It stops after an error.
//
// Someone on the list of people who has not yet been in a pool, a contact or
// an individual test is not part of any decision, unless a denoiser asks for
// everyone. Such a person is shown as untested, with their risk or else the round's prevalence.
func Calls(view eventlog.View, dates []input.Day) iter.Seq2[calls.Round, error] {
	return func(yield func(calls.Round, error) bool) {
		last := lister{estimates: anyLoads(view, dates)}
		for _, date := range dates {
			outcome := Outcome(view, date)
			if outcome.Type != eventlog.TypeDecision {
				continue
			}
			round, err := last.list(view, outcome)
			if !yield(round, err) || err != nil {
				return
			}
		}
	}
}

// anyLoads reports whether any of the dates was decoded from Cts. A decision that
// cannot be read is reported when its turn comes.
func anyLoads(view eventlog.View, dates []input.Day) bool {
	for _, date := range slices.Backward(dates) {
		if outcome := Outcome(view, date); outcome.Type == eventlog.TypeDecision {
			if record, err := view.Read(outcome.Seq); err == nil && record.GetDecision().GetLoads() != nil {
				return true
			}
		}
	}
	return false
}

// lister keeps the order of people from one round to the next while it holds.
type lister struct {
	// estimates says that the table has columns for Cts.
	estimates bool
	decision  *Decision
	// listing holds the events that the list of people, listed, was made from.
	listing []uint64
	listed  *input.Table

	// order numbers the decision's people first and then those only listed,
	// whose risks are in risk.
	order  []uint32
	people []string
	risk   []float32
}

func (l *lister) list(view eventlog.View, outcome eventlog.Entry) (calls.Round, error) {
	d, err := readDecision(view, outcome.Seq, l.decision)
	if err != nil {
		return calls.Round{}, err
	}
	listed, err := People(view, outcome.Date)
	if err != nil {
		return calls.Round{}, err
	}
	if l.decision == nil || l.decision.GetPeopleAt() != d.GetPeopleAt() || !slices.Equal(listed.Events, l.listing) {
		l.arrange(d.People, listed.Table)
		l.listed = listed.Table
	}
	l.decision, l.listing = d, listed.Events

	probability, called := slices.Clip(d.GetProbability()), d.UnpackCalls()
	prevalence := float32(d.Prevalence())
	for _, risk := range l.risk {
		if risk < 0 {
			risk = prevalence
		}
		probability, called = append(probability, risk), append(called, calls.Untested)
	}
	var estimates map[string]calls.Estimate
	if l.estimates {
		estimates = d.Estimates()
	}
	return withoutOutsiders(calls.Round{
		Date: d.Date, Revision: int(d.GetRevision()), Estimates: estimates,
		People: l.people, Probability: canonical.Gather(probability, l.order), Calls: canonical.Gather(called, l.order),
	}, l.listed), nil
}

// withoutOutsiders drops the untested who have left, or have yet to join.
func withoutOutsiders(round calls.Round, listed *input.Table) calls.Round {
	if listed == nil || !slices.ContainsFunc(listed.Detail, func(d input.Detail) bool { return !d.Belongs(round.Date) }) {
		return round
	}
	belongs, kept := Belongs(listed, round.Date), make([]uint32, 0, len(round.People))
	for i, person := range round.People {
		if round.Calls[i] != calls.Untested || belongs(person) {
			kept = append(kept, uint32(i))
		}
	}
	round.People, round.Probability, round.Calls = canonical.Gather(round.People, kept), canonical.Gather(round.Probability, kept), canonical.Gather(round.Calls, kept)
	return round
}

func (l *lister) arrange(decided []string, listed *input.Table) {
	everyone := slices.Clip(decided)
	l.risk = nil
	if listed != nil {
		for i, at := range canonical.Places(listed.PersonIDs, decided) {
			if at == canonical.Absent {
				everyone, l.risk = append(everyone, listed.PersonIDs[i]), append(l.risk, listed.Risk[i])
			}
		}
	}
	l.order = ReadingOrder(everyone)
	l.people = canonical.Gather(everyone, l.order)
}

// ReadingOrder sorts ids with input.CompareIDs. Ids such as p1…p1000 that come
// in byte order need only be grouped by length, which is far quicker.
func ReadingOrder(ids []string) []uint32 {
	var byLength [input.MaxIDLength + 1][]uint32
	for i, id := range ids {
		n := min(len(id), input.MaxIDLength)
		byLength[n] = append(byLength[n], uint32(i))
	}
	order := slices.Concat(byLength[:]...)
	compare := func(i, j uint32) int { return cmp.Or(input.CompareIDs(ids[i], ids[j]), cmp.Compare(i, j)) }
	if !slices.IsSortedFunc(order, compare) {
		slices.SortFunc(order, compare)
	}
	return order
}

// Prevalence returns the mean probability of the decision's people.
func (d *Decision) Prevalence() float64 {
	sum := 0.0
	for _, p := range d.GetProbability() {
		sum += float64(p)
	}
	return sum / float64(max(len(d.GetProbability()), 1))
}
