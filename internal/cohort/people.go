package cohort

import (
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// People returns the list of people as it applies to the round of a date. The
// table is shared, and must not be changed.
func People(view eventlog.View, date input.Day) (Input, error) {
	return NewDraft(view).People(date)
}

// People returns the list of people as it applies to the round of a date.
func (d *Draft) People(date input.Day) (Input, error) { return d.ListedBy(Horizon(date)) }

// ListedBy returns the undated list of people, overlaid in order of date with the
// lists dated up to last. With last = Undated, the result is the undated list alone.
func (d *Draft) ListedBy(last input.Day) (Input, error) {
	dates := d.Dates(input.People, input.Undated, last)
	// The lists before the first drafted table are as logged, and so may be cached.
	var logged []eventlog.Entry
	for len(dates) > 0 && d.ChangedTable(input.People, dates[0]) == nil {
		logged = append(logged, d.inForce(input.People, dates[0])...)
		dates = dates[1:]
	}
	list, err := readList(d.view, logged)
	if err != nil {
		return Input{}, err
	}
	for _, date := range dates {
		later, err := d.Rows(input.People, date)
		if err != nil {
			return Input{}, err
		}
		list = Input{Table: canonical.Overlay(list.Table, later.Table), Events: slices.Concat(list.Events, later.Events)}
	}
	return list, nil
}

func readList(view eventlog.View, entries []eventlog.Entry) (Input, error) {
	return cachesOf(view).lists.read(view, entries)
}

// Belongs returns a function that says whether someone is a member on a date,
// going by a list of people that may be nil. A person who is not on the list counts as a member.
func Belongs(listed *input.Table, date input.Day) func(person string) bool {
	outside := map[string]bool{}
	for i := range listed.Len() {
		if !listed.DetailOf(i).Belongs(date) {
			outside[listed.PersonIDs[i]] = true
		}
	}
	return func(person string) bool { return !outside[person] }
}

// peopleLists keeps lists of people that were put together lately. If a list is sent
// every day, a round then reads one more table, and not the tables of all earlier days.
type peopleLists struct {
	mu sync.Mutex
	// latest are the last few lists that were asked for. milestones are lists made of
	// a multiple of milestoneEvery events, so the list of any past date is few events away.
	latest, milestones []Input
}

const (
	latestKept, milestonesKept = 3, 16
	milestoneEvery             = 32
)

func (r *peopleLists) read(view eventlog.View, entries []eventlog.Entry) (Input, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var list Input
	for _, kept := range slices.Concat(r.latest, r.milestones) {
		n := len(kept.Events)
		if n > len(list.Events) && n <= len(entries) && slices.EqualFunc(kept.Events, entries[:n], func(seq uint64, e eventlog.Entry) bool { return seq == e.Seq }) {
			list = kept
		}
	}
	for n := len(list.Events); n < len(entries); n = len(list.Events) {
		end := min((n/milestoneEvery+1)*milestoneEvery, len(entries))
		more, err := overlayLists(view, entries[n:end])
		if err != nil {
			return Input{}, err
		}
		list = Input{Table: canonical.Overlay(list.Table, more.Table), Events: slices.Concat(list.Events, more.Events)}
		if end%milestoneEvery == 0 {
			r.milestones = keepLast(r.milestones, list, milestonesKept)
		} else {
			r.latest = keepLast(r.latest, list, latestKept)
		}
	}
	return list, nil
}

// overlayLists is overlay for lists of people. The last list is likely to have nearly
// everybody, so from the earlier lists only the people whom the last list lacks are read.
func overlayLists(view eventlog.View, entries []eventlog.Entry) (Input, error) {
	earlier := entries[:len(entries)-1]
	list, err := overlay(view, entries[len(earlier):])
	if err != nil || len(earlier) == 0 {
		return list, err
	}
	others := make([]*input.Table, len(earlier))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, e := range earlier {
		group.Go(func() error {
			record, err := view.ReadAs(e.Seq, e.Type)
			others[k] = record.GetRows().PeopleBeyond(list.PersonIDs)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return Input{}, err
	}
	var rest Input
	for k, e := range earlier {
		rest.Table, rest.Events = canonical.Overlay(rest.Table, others[k]), append(rest.Events, e.Seq)
	}
	return Input{Table: canonical.Overlay(rest.Table, list.Table), Events: append(rest.Events, list.Events...)}, nil
}

// LastListing returns the last event after seq that changes the list of people
// up to a date in a way that a round could notice, or 0.
func LastListing(view eventlog.View, seq uint64, last input.Day) (touched uint64) {
	for _, date := range view.Dates(eventlog.TypePeople, input.Undated, last) {
		for _, e := range slices.Backward(view.Entries(eventlog.TypePeople, date)) {
			if e.Seq <= max(seq, touched) {
				break
			}
			if e.Type == eventlog.TypeRetraction || !keepsRounds(view, e.Batch) {
				touched = e.Seq
			}
		}
	}
	return touched
}

// keepsRounds reports whether intake found that a batch of people cannot change any
// past round. For a batch that cannot be read the answer is no, so its rounds are looked at.
func keepsRounds(view eventlog.View, batch uint64) bool {
	keeps, _ := cachesOf(view).keepsRounds.get(batch, func() (bool, error) {
		record, err := view.Read(batch)
		return record.GetBatch().GetKeepsRounds(), err
	})
	return keeps
}

// Members returns the list of people for deciding who belongs to the cohort on a date.
func Members(view eventlog.View, date input.Day) (Input, error) { return People(view, date) }
