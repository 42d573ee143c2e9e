package round

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

// window is the stretch of days from which a round takes side inputs.
type window struct {
	// day is the round's date. For the undated round it is the date that stands in,
	// or Undated if the log has no dated contacts or tests.
	day input.Day
	// contactsFrom and testsFrom are the first days whose contacts and tests count.
	contactsFrom, testsFrom input.Day
}

// contactDays returns the first and the last day whose contacts count.
func (w window) contactDays() (first, last input.Day) { return w.contactsFrom, w.day - 1 }

// chooseWindow goes back to the previous round, or further for a denoiser that asks for
// more days of contacts. A denoiser with no round of its own to follow gets sdk.MaxDays days.
func (r *Round) chooseWindow(view eventlog.View) window {
	w := window{day: r.Date}
	if r.Date == input.Undated {
		w.day = dayAfterSideInputs(view)
	}
	if w.day != r.Date {
		r.warn(warning.UndatedRound, r.about(),
			"the results have no date, so they are taken to be of %s, after the contacts and individual results; give their date if that is wrong", w.day)
	}
	earliest := max(w.day-sdk.MaxDays, input.FirstDay)
	w.contactsFrom, w.testsFrom = earliest, earliest
	switch previous := r.Previous; {
	case previous == nil:
	case previous.suits(r.Denoiser):
		contactDays := input.Day(min(r.Denoiser.GetContactDays(), sdk.MaxDays))
		w.contactsFrom = max(earliest, min(previous.Date, w.day-contactDays))
		w.testsFrom = max(earliest, previous.Date+1)
	default:
		r.warn(warning.FreshStart, r.about(),
			"denoiser %q cannot take over from the one that decoded %s, so it knows no earlier pool results", r.Denoiser.GetName(), previous.Date)
	}
	return w
}

// dayAfterSideInputs returns the first day by whose morning all contacts and
// individual tests had happened, or Undated if there are none.
func dayAfterSideInputs(view eventlog.View) input.Day {
	day := input.Undated
	for _, date := range cohort.DatesWith(view, input.Contacts, input.FirstDay, input.LastDay) {
		day = date + 1
	}
	for _, date := range cohort.DatesWith(view, input.Status, day, input.LastDay) {
		day = date
	}
	return day
}
