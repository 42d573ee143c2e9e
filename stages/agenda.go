package stages

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// agenda finds the rounds that need looking at. All it keeps is there to save
// time: after a restart it finds the same rounds from the log's index alone.
type agenda struct {
	// No round before from has news, as of event seen.
	seen uint64
	from input.Day
	// incomplete holds, for rounds found not ready, their last relevant event.
	incomplete map[input.Day]uint64
}

func newAgenda() agenda { return agenda{incomplete: make(map[input.Day]uint64)} }

// next returns the earliest round with news, and the last event that touched it.
func (a *agenda) next(view eventlog.View) (date input.Day, touched uint64, ok bool) {
	// An event bears only on rounds from its own date on, and on the undated one.
	for _, e := range view.Since(a.seen) {
		if e.Type != eventlog.TypeBatch {
			a.from = min(a.from, e.Date)
		}
	}
	a.seen = view.Seq()
	dates := view.Dates(eventlog.TypeResults, input.Undated, input.Undated)
	for _, date := range append(dates, view.Dates(eventlog.TypeResults, max(a.from, input.FirstDay), input.LastDay)...) {
		if touched, news := cohort.Touched(view, date); news && a.incomplete[date] != touched {
			if date != input.Undated {
				a.from = date
			}
			return date, touched, true
		}
	}
	a.from = input.LastDay
	return 0, 0, false
}
