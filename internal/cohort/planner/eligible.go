package planner

import (
	"cmp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// NoSample is why someone whom the date's samples lack is in no pool.
const NoSample = "no sample"

// barred maps each person who cannot be in a round's pools to the reason. people must
// be in byte order. The reason is empty for a person who has left or has not joined
// yet, because a plan does not mention such people.
func barred(view eventlog.View, date input.Day, people []string) (map[string]string, error) {
	listed, errListed := cohort.People(view, date)
	samples, errSamples := cohort.Rows(view, input.Samples, date)
	list, err := cases.Read(view, date)
	if err = cmp.Or(errListed, errSamples, err); err != nil {
		return nil, err
	}
	why, belongs := map[string]string{}, cohort.Belongs(listed.Table, date)
	var members []string
	for _, person := range people {
		if belongs(person) {
			members = append(members, person)
		} else {
			why[person] = ""
		}
	}
	// A register of scanned tubes, or a bare list of ids, names everybody who gave a
	// sample. A register that only marks some tubes as missing says nothing about other people.
	unsampled := cohort.Unsampled(members, samples.Table)
	if len(cohort.Barcodes(samples.Table)) > 0 || samples.Table != nil && samples.Detail == nil {
		for i, at := range canonical.Places(members, samples.PersonIDs) {
			if at == canonical.Absent {
				unsampled = append(unsampled, members[i])
			}
		}
	}
	for _, person := range unsampled {
		why[person] = NoSample
	}
	for person, until := range list.Exempt() {
		if belongs(person) {
			why[person] = "a recent case, exempt until " + until.String()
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
