package cohort

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// People returns the list of people as it applies to the round of a date. The
// table is shared, and must not be changed.
func People(view eventlog.View, date input.Day) (Input, error) { return ListedBy(view, Horizon(date)) }

// ListedBy returns the undated lists of people, overlaid in order of date with the lists dated up
// to last. Each list changes only the columns that it has. With last = Undated, only undated lists count.
//
// An undated list is also the latest word when it is sent. So it is laid over the dated rows that
// were logged before it, unless their date was still to come.
func ListedBy(view eventlog.View, last input.Day) (Input, error) {
	var undated, dated []statement
	for _, date := range view.Dates(eventlog.TypePeople, input.Undated, input.LastDay) {
		said, err := statements(view, input.People, date)
		if err != nil {
			return Input{}, err
		}
		if date == input.Undated {
			undated = said
		} else {
			dated = append(dated, said...)
		}
	}
	dated = slices.DeleteFunc(dated, func(s statement) bool { return s.Date > last })
	for i, list := range undated {
		undated[i].Date = latestDateBefore(list, dated)
	}
	all := slices.Concat(undated, dated)
	slices.SortStableFunc(all, func(a, b statement) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Batch, b.Batch)) })
	return readList(view, withBackdatedRows(all, dated))
}

// withBackdatedRows repeats, after each undated list, the dated statements that lie under the list although
// they were logged after it. A repeat holds only for the people and columns that the list has.
func withBackdatedRows(all, dated []statement) []statement {
	var laid []statement
	for _, list := range all {
		laid = append(laid, list)
		if list.given.GetSentOn() == 0 {
			continue
		}
		for _, s := range dated {
			if s.Date < list.Date && s.Batch > list.Batch {
				s.within = &list
				laid = append(laid, s)
			}
		}
	}
	return laid
}

// latestDateBefore returns the latest date of the dated statements that an undated list outranks, or Undated.
func latestDateBefore(list statement, dated []statement) input.Day {
	sentOn := input.Day(list.given.GetSentOn())
	if sentOn == input.Undated {
		return input.Undated
	}
	for _, s := range slices.Backward(dated) {
		if s.Batch < list.Batch && s.Date <= sentOn {
			return s.Date
		}
	}
	return input.Undated
}

// Members is People for deciding who belongs to the cohort on a date. A day of joining holds
// whichever list gives it, so a joiner whom an earlier list merely names is no member before that day.
func Members(view eventlog.View, date input.Day) (Input, error) {
	listed, err := People(view, date)
	if err != nil || listed.Table == nil || date == input.Undated || len(view.Dates(eventlog.TypePeople, date+1, input.LastDay)) == 0 {
		return listed, err
	}
	final, err := ListedBy(view, input.LastDay)
	if err != nil {
		return Input{}, err
	}
	var details []input.Detail
	for i, at := range canonical.Places(listed.PersonIDs, final.PersonIDs) {
		now, joined := listed.DetailOf(i), final.DetailOf(int(at)).Joined
		if joined <= date || now.Joined != input.Undated || now.Left != input.Undated {
			continue
		}
		rejoins, err := hasLeftBefore(view, listed.PersonIDs[i], joined)
		if err != nil {
			return Input{}, err
		}
		if rejoins {
			continue
		}
		if details == nil {
			details = make([]input.Detail, listed.Len())
			copy(details, listed.Detail)
		}
		details[i].Joined = joined
	}
	if details != nil {
		changed := *listed.Table
		changed.Detail = details
		listed.Table = &changed
	}
	return listed, nil
}

// hasLeftBefore reports whether a person is listed as a leaver on the eve of a day.
func hasLeftBefore(view eventlog.View, person string, day input.Day) (bool, error) {
	eve, err := ListedBy(view, day-1)
	i, found := slices.BinarySearch(personIDs(eve.Table), person)
	return found && eve.DetailOf(i).Left != input.Undated, err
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

// LastRegrouping returns the last list of people after seq that LastListing passes over, although
// the list changes who is a member, or a member's groups, by a date. It returns 0 if there is none.
func LastRegrouping(view eventlog.View, seq uint64, last input.Day) uint64 {
	for _, e := range slices.Backward(view.Entries(eventlog.TypePeople, input.Undated)) {
		if e.Seq <= seq {
			break
		}
		// LastListing does not pass over a batch that cannot be read.
		notes, _ := notesOn(view, e.Batch)
		if notes.regroupsFrom != input.Undated && notes.regroupsFrom <= last {
			return e.Seq
		}
	}
	return 0
}

// keepsRounds reports whether intake found that a batch of people changes no family or
// risk of a past round. For a batch that cannot be read the answer is no, so its rounds are looked at.
func keepsRounds(view eventlog.View, batch uint64) bool {
	notes, _ := notesOn(view, batch)
	return notes.keepsRounds
}
