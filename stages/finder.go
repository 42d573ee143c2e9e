package stages

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
)

// roundFinder finds the rounds that the prior stage must look at. Its fields only save
// time: after a restart it finds the same rounds from the log's index alone.
type roundFinder struct {
	bookmark round.Bookmark
	// incomplete holds, for each round that was found to lack pools or results, the
	// last event that had touched the round by then.
	incomplete map[input.Day]uint64
}

func newRoundFinder() roundFinder { return roundFinder{incomplete: make(map[input.Day]uint64)} }

// next returns the earliest round with news, and the last event that touched the round.
func (f *roundFinder) next(view eventlog.View) (date input.Day, touched uint64, ok bool) {
	f.bookmark = f.bookmark.Advance(view)
	for _, date := range f.bookmark.Rounds(view) {
		touched, news := round.Touched(view, date)
		if !news || f.incomplete[date] == touched {
			continue
		}
		if date != input.Undated {
			f.bookmark.From = date
		}
		return date, touched, true
	}
	f.bookmark.From = input.LastDay
	return 0, 0, false
}
