// Package budget works out from a cohort's log what each week has spent of its budget, and reads the
// invitations that say whom a plan asked for a sample. Spending is never stored: it follows from the
// pools, the individual tests and the registers in force.
package budget

import (
	"cmp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// SpendingTypes are the types of event that can change what is left of a budget.
var SpendingTypes = []eventlog.Type{
	eventlog.TypeSettings, eventlog.TypePools, eventlog.TypeResults, eventlog.TypeStatus, eventlog.TypeSamples,
	eventlog.TypeInvitation, eventlog.TypeRetraction,
}

// Day is what one date has spent.
type Day struct {
	Date input.Day `json:"date"`
	// Pools counts the date's pools, with or without a result, and PCRs the PCRs of one person, valid or not.
	Pools int `json:"pools"`
	PCRs  int `json:"pcrs"`
	// Samples counts the people who gave a sample, even one that was rejected.
	Samples int `json:"samples"`
	// HeldTests and HeldSamples are kept back for the date's invitation until the date has pools.
	HeldTests   int `json:"held_tests"`
	HeldSamples int `json:"held_samples"`

	// sampled lists, in byte order, the people whom Samples counts. unpooled lists those of them whose
	// samples are spent whatever the pools are: the people who had a PCR, or whose sample was rejected.
	sampled, unpooled []string
}

func (d *Day) tests() int   { return d.Pools + d.PCRs + d.HeldTests }
func (d *Day) samples() int { return d.Samples + d.HeldSamples }

// IsPlanned reports whether the date has pools or an invitation.
func (d *Day) IsPlanned() bool { return d.Pools+d.HeldTests > 0 }

func readDay(view eventlog.View, date input.Day) (Day, error) {
	d := Day{Date: date}
	err := cmp.Or(d.addPools(view), d.addPCRs(view), d.addRegister(view))
	d.Samples = len(d.sampled)
	if err != nil || d.Pools > 0 {
		return d, err
	}
	invitation, err := ReadInvitation(view, date)
	if invitation != nil {
		d.HeldTests = int(invitation.GetPlannedTests())
		d.HeldSamples = len(canonical.Union(d.sampled, invitation.Invited())) - d.Samples
	}
	return d, err
}

// addPools counts the date's pools. An undated layout counts only on the dates that have results.
func (d *Day) addPools(view eventlog.View) error {
	if !cohort.HasRows(view, input.Pools, d.Date) && !cohort.HasRows(view, input.Results, d.Date) {
		return nil
	}
	pools, err := cohort.ReadPools(view, d.Date)
	if err != nil {
		return err
	}
	// A result without a pool in the layout was a test too.
	d.Pools = len(pools.Result) + len(pools.Stray)
	if pools.Layout.Table != nil {
		d.sampled = canonical.Union(d.sampled, pools.Layout.PersonIDs)
	}
	return nil
}

// addPCRs counts the PCRs that are logged under the date, and the people whose sample of the date had a PCR.
// The two differ when a PCR is of an earlier day's tube, which is a further test but no further sample.
func (d *Day) addPCRs(view eventlog.View) error {
	logged, err := cohort.Rows(view, input.Status, d.Date)
	if err != nil {
		return err
	}
	for i := range logged.Len() {
		if logged.DetailOf(i).Test == input.PCR {
			d.PCRs++
		}
	}
	ofSamples, err := cohort.Tests(view, d.Date)
	var people []string
	for row := range ofSamples.Rows() {
		if row.Test == input.PCR {
			people = append(people, row.Person)
		}
	}
	d.sampled, d.unpooled = canonical.Union(d.sampled, people), canonical.Union(d.unpooled, people)
	return err
}

// addRegister counts the samples that the date's register has as received or rejected.
func (d *Day) addRegister(view eventlog.View) error {
	register, err := cohort.Rows(view, input.Samples, d.Date)
	var people, rejected []string
	for i := range register.Len() {
		state := register.DetailOf(i).State
		if state != input.Missing {
			people = append(people, register.PersonIDs[i])
		}
		if state == input.Rejected {
			rejected = append(rejected, register.PersonIDs[i])
		}
	}
	d.sampled, d.unpooled = canonical.Union(d.sampled, people), canonical.Union(d.unpooled, rejected)
	return err
}

// Ledger is what the days around one date have spent.
type Ledger struct {
	view eventlog.View
	date input.Day
	// days runs from a Monday to the Sunday of the week after the date's.
	days []Day
}

// carryWeeks is the number of earlier weeks that are read to work out what a week carries over. What the first
// of them carried over is taken as nothing, so the result is never more than a reading of the whole log would give.
const carryWeeks = 3

// ReadLedger reads the spending around a date. The ledger goes back at least so many days.
func ReadLedger(view eventlog.View, date input.Day, daysBack int) (*Ledger, error) {
	first := min(date.Monday()-carryWeeks*input.DaysPerWeek, (date - input.Day(daysBack)).Monday())
	l := &Ledger{view: view, date: date, days: make([]Day, date.Monday()+2*input.DaysPerWeek-first)}
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for k := range l.days {
		readers.Go(func() (err error) {
			l.days[k], err = readDay(view, first+input.Day(k))
			return err
		})
	}
	return l, readers.Wait()
}

func (l *Ledger) day(date input.Day) *Day { return &l.days[date-l.days[0].Date] }

// Replan takes the date's own pools, samples and invitation out of the ledger, for a plan that would take their place.
func (l *Ledger) Replan() {
	d := l.day(l.date)
	*d = Day{Date: d.Date, PCRs: d.PCRs, Samples: len(d.unpooled)}
}

// History says when some people last gave samples, before the ledger's date.
type History struct {
	// Waited counts the days since each person's last sample. For somebody without
	// a sample in the ledger, it counts from the ledger's first day with any sample,
	// or from the day before the ledger if the programme is older than the ledger.
	Waited []int
	// Streak counts the days of samples that a sample on the date would join: those in a row
	// up to the day before, and those in a row from the day after, if these are planned already.
	Streak []int
}

// History returns the history of some people, who are in byte order. Somebody who is
// invited for an earlier day that has no pools yet is expected to give that sample.
func (l *Ledger) History(people []string) (History, error) {
	h := History{Waited: make([]int, len(people)), Streak: make([]int, len(people))}
	sinceFirst := 0
	for ago := 1; l.date-input.Day(ago) >= l.days[0].Date; ago++ {
		sampled, err := l.sampledOrInvited(l.date - input.Day(ago))
		if err != nil {
			return h, err
		}
		for _, i := range canonical.Places(sampled, people) {
			sinceFirst = ago
			if i == canonical.Absent {
				continue
			}
			h.Waited[i] = cmp.Or(h.Waited[i], ago)
			if h.Streak[i] == ago-1 {
				h.Streak[i] = ago
			}
		}
	}
	if l.hasEarlierSamples() {
		sinceFirst = int(l.date-l.days[0].Date) + 1
	}
	for i := range h.Waited {
		h.Waited[i] = cmp.Or(h.Waited[i], sinceFirst)
	}
	return h, l.addLaterStreak(h.Streak, people)
}

// addLaterStreak adds to each person's streak their samples on the days in a row after the ledger's date.
func (l *Ledger) addLaterStreak(streak []int, people []string) error {
	later := make([]int, len(people))
	for ahead := 1; ahead <= input.DaysPerWeek; ahead++ {
		sampled, err := l.sampledOrInvited(l.date + input.Day(ahead))
		if err != nil || len(sampled) == 0 {
			return err
		}
		for _, i := range canonical.Places(sampled, people) {
			if i != canonical.Absent && later[i] == ahead-1 {
				later[i]++
				streak[i]++
			}
		}
	}
	return nil
}

// hasEarlierSamples reports whether a date before the ledger's first has pools, results or a register. It reads only the log's index.
func (l *Ledger) hasEarlierSamples() bool {
	return slices.ContainsFunc([]input.Kind{input.Pools, input.Results, input.Samples}, func(kind input.Kind) bool {
		return len(cohort.DatesWith(l.view, kind, input.FirstDay, l.days[0].Date-1)) > 0
	})
}

func (l *Ledger) sampledOrInvited(date input.Day) ([]string, error) {
	d := l.day(date)
	if d.HeldSamples == 0 {
		return d.sampled, nil
	}
	invitation, err := ReadInvitation(l.view, date)
	if err != nil {
		return nil, err
	}
	return canonical.Union(d.sampled, invitation.Invited()), nil
}
