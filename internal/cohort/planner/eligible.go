package planner

import (
	"cmp"
	"maps"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// NoSample is why someone who has no sample on the date is in no pool.
const NoSample = roster.NoSample

// Barred returns the members whom a plan of everybody leaves out on a date, each with the reason.
func Barred(view eventlog.View, date input.Day) (map[string]string, error) {
	listed, err := roster.Read(view, date)
	if err != nil {
		return nil, err
	}
	why, err := barred(view, Request{Date: date}, cmp.Or(listed.Table, &input.Table{}).PersonIDs)
	maps.DeleteFunc(why, func(_, reason string) bool { return reason == "" })
	return why, err
}

// barred maps each person who cannot be in a round's pools to the reason. people must
// be in byte order. The reason is empty for a person who has left or has not joined
// yet, because a plan does not mention such people.
func barred(view eventlog.View, req Request, people []string) (map[string]string, error) {
	listed, errListed := roster.Read(view, req.Date)
	samples, err := roster.ReadSamples(view, req.Date)
	err = cmp.Or(errListed, err)
	if err != nil {
		return nil, err
	}
	why := map[string]string{}
	for _, person := range samples.Without(people) {
		why[person] = NoSample
	}
	if !req.NobodyIsolates {
		unwanted, err := roster.NotToSample(view, req.Date)
		if err != nil {
			return nil, err
		}
		if req.Present == nil {
			maps.Copy(why, unwanted)
		}
		for _, person := range req.Present {
			// A list of those present says who gives a new sample. Pooling that sample settles a doubt,
			// which would otherwise keep a person who is never retested untested for days.
			reason := unwanted[person]
			if reason != "" && reason != cases.AwaitsRetest {
				why[person] = reason
			}
		}
	}
	for i := range listed.Len() {
		if !listed.DetailOf(i).Belongs(req.Date) {
			why[listed.PersonIDs[i]] = ""
		}
	}
	return why, nil
}

// bar returns present with the barred people marked as absent. A nil present means everybody.
func bar(present []bool, people []string, why map[string]string) []bool {
	if len(why) == 0 {
		return present
	}
	allowed := make([]bool, len(people))
	for i, person := range people {
		_, out := why[person]
		allowed[i] = !out && (present == nil || present[i])
	}
	return allowed
}

// explainBarred gives each barred person in LeftOut the reason from barred, and drops the people who are not members.
func (p *Plan) explainBarred(why map[string]string) {
	kept := p.LeftOut[:0]
	for _, out := range p.LeftOut {
		reason, isBarred := why[out.Person]
		if !isBarred || reason != "" {
			out.Reason = cmp.Or(reason, out.Reason)
			kept = append(kept, out)
		}
	}
	p.LeftOut = kept
}
