package page

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
)

// Steps says how far a round has come, also if it has yet to begin.
type Steps struct {
	// Received and Absent count the samples on record.
	Received int `json:"received"`
	Absent   int `json:"absent"`
	// Pools counts the pools, Reported those with a result, and Results all results.
	Pools    int `json:"pools"`
	Reported int `json:"reported"`
	Results  int `json:"results"`
	// OwnPools says that the pools are this date's, and not undated ones.
	OwnPools bool `json:"own_pools"`
	// Called says that it has calls, and WasCalled that it has had some.
	Called    bool `json:"called"`
	WasCalled bool `json:"was_called"`
	// Unexplained says that a pool is positive though nobody in it is flagged.
	Unexplained bool `json:"unexplained"`
	// Unpooled are those whose sample came but is in no pool.
	Unpooled int `json:"unpooled"`
	// Retests are those whom it left in doubt and who still await a retest, and
	// Retested the individual tests of its samples.
	Retests  []string `json:"retests"`
	Retested []Retest `json:"retested"`
}

// Retest is an individual test of one of a round's samples.
type Retest struct {
	Person string         `json:"person"`
	Test   input.TestType `json:"test"`
	Result input.Result   `json:"result"`
}

// ReadSteps returns those of the round on a date.
func ReadSteps(view eventlog.View, date input.Day) (*Steps, error) {
	return cohort.Shared(view, date, readSteps)
}

func readSteps(view eventlog.View, date input.Day) (*Steps, error) {
	samples, errSamples := cohort.Rows(view, input.Samples, date)
	tests, errTests := cohort.Tests(view, date)
	pools, errPools := cohort.ReadPools(view, date)
	list, err := cases.Read(view, Present(view, date))
	if err = cmp.Or(errSamples, errTests, errPools, err); err != nil {
		return nil, err
	}
	s := &Steps{
		Pools: len(pools.Result), Reported: len(pools.Result) - len(pools.Missing), Results: pools.Results.Len(), OwnPools: len(view.InForce(input.Pools, date)) > 0,
		Called: cohort.Outcome(view, date).Type == eventlog.TypeDecision, WasCalled: cases.Standing(view, date).Seq != 0, Retests: []string{}, Retested: []Retest{},
	}
	if s.Called {
		record, err := view.Read(cohort.Outcome(view, date).Seq)
		if err != nil {
			return nil, err
		}
		s.Unexplained = slices.ContainsFunc(record.GetDecision().GetWarnings(), func(w *eventlog.Warning) bool {
			return w.GetCode() == "unexplained-pool" || w.GetCode() == "empty-pool"
		})
	}
	var received []string
	for i := range samples.Len() {
		if samples.DetailOf(i).State == input.Received {
			received = append(received, samples.PersonIDs[i])
		}
	}
	if s.Received, s.Absent = len(received), samples.Len()-len(received); s.Pools > 0 {
		s.Unpooled = len(canonical.Union(pools.Layout.PersonIDs, received)) - len(pools.Layout.PersonIDs)
	}
	for _, c := range list.Cases {
		if c.State == cases.AwaitingRetest && c.Sample == date {
			s.Retests = append(s.Retests, c.Person)
		}
	}
	for i := range min(tests.Len(), tasksShown) {
		row := tests.Row(i)
		s.Retested = append(s.Retested, Retest{row.Person, row.Test, row.Result})
	}
	return s, nil
}

// Register is a round's register, column by column to keep it small.
type Register struct {
	// Recorded says that the log has every line as it stands here.
	Recorded bool     `json:"recorded"`
	People   []string `json:"people"`
	Names    []string `json:"names"`
	// Group indexes Groups.
	Group     []int               `json:"group"`
	Groups    []string            `json:"groups"`
	States    []input.SampleState `json:"states"`
	Barcodes  []string            `json:"barcodes"`
	Isolating []int               `json:"isolating"`
}

// ReadRegister returns the register of the round on a day.
func ReadRegister(d Day) (*Register, error) {
	lines, err := roster.Register(d.View, d.Date)
	r, numbers := &Register{Recorded: true, People: []string{}, Isolating: []int{}}, map[input.Groups]int{}
	for i, s := range lines {
		if _, known := numbers[s.Groups]; !known {
			numbers[s.Groups], r.Groups = len(r.Groups), append(r.Groups, s.Groups.String())
		}
		r.People, r.Names, r.Group = append(r.People, s.Person), append(r.Names, d.Names[s.Person].Name), append(r.Group, numbers[s.Groups])
		r.States, r.Barcodes, r.Recorded = append(r.States, s.State), append(r.Barcodes, s.Barcode), r.Recorded && s.Recorded
		if s.Isolating {
			r.Isolating = append(r.Isolating, i)
		}
	}
	return r, err
}
