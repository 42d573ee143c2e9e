package budget

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Sampled returns, in byte order, the people whose samples of a date count against the budget.
func Sampled(view eventlog.View, date input.Day) ([]string, error) {
	d, err := readDay(view, date)
	return d.sampled, err
}

// LastSamples returns the day of each person's last sample before the ledger's date, or Undated if the ledger has none.
// The people must be in byte order. Unlike History, LastSamples does not take an invitation for a sample.
func (l *Ledger) LastSamples(people []string) []input.Day {
	last := slices.Repeat([]input.Day{input.Undated}, len(people))
	for date := l.days[0].Date; date < l.date; date++ {
		for _, i := range canonical.Places(l.day(date).sampled, people) {
			if i != canonical.Absent {
				last[i] = date
			}
		}
	}
	return last
}
