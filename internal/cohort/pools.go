package cohort

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Pools is a round's layout together with its results.
type Pools struct {
	Layout, Results Input
	Match
	// Closed says that the round need not wait for the results that are missing.
	Closed bool
	// Planned is the layout with those who have no sample still in it, and Samples
	// says who has one. Either may be nil.
	Planned, Samples *input.Table
	// Unsampled are those who were taken out of Layout for want of a sample, and
	// EmptyPositive the pools that are positive though that left them empty.
	Unsampled, EmptyPositive []string
}

// ReadPools returns the pools of a round, whether or not it has been decoded. The layout
// names people in place of barcodes, and only the people who have a sample.
func ReadPools(view eventlog.View, date input.Day) (*Pools, error) {
	layout, err := Layout(view, date)
	if err != nil {
		return nil, err
	}
	results, err := Rows(view, input.Results, date)
	if err != nil {
		return nil, err
	}
	samples, err := Rows(view, input.Samples, date)
	if err != nil {
		return nil, err
	}
	p := &Pools{Layout: layout, Results: results, Planned: layout.Table, Samples: samples.Table}
	if layout.Table != nil && samples.Table != nil {
		p.leaveOut(samples)
	}
	p.Match = MatchResults(p.Layout.Table, p.Results.Table)
	p.Closed = view.Last(eventlog.TypeClose, date).Seq != 0
	return p, nil
}

// Ready reports whether the round can be decoded: it has results for all its
// pools, or for some of them and is closed.
func (p *Pools) Ready() bool {
	return len(p.Missing) < len(p.Result) && (len(p.Missing) == 0 || p.Closed)
}

// ResultOf returns the result of the layout's pool j under a Ct cutoff, or 0 if
// it is missing, and its Ct.
func (p *Pools) ResultOf(j int, ctCutoff float64) (input.Result, input.Number) {
	at := p.Result[j]
	if at == canonical.Absent {
		return 0, input.Number{}
	}
	row := p.Results.Row(int(at))
	return resultOf(row, ctCutoff), row.Ct
}

// resultOf returns what a row of results means under a Ct cutoff.
func resultOf(row input.Row, ctCutoff float64) input.Result {
	if row.FromCt {
		return input.ResultOfCt(row.Ct.Value, ctCutoff)
	}
	return row.Result
}

// StrayIDs returns the pools that have a result but are not in the layout.
func (p *Pools) StrayIDs() []string {
	if len(p.Stray) == 0 {
		return nil
	}
	return canonical.Gather(p.Results.GroupIDs, p.Stray)
}

// positiveAlone returns, in byte order, those who had a positive pool to themselves in a round.
func positiveAlone(view eventlog.View, date input.Day) (people []string, err error) {
	// Most rounds have no such pool, which their layout's own rows show far sooner.
	entries := view.InForce(input.Pools, LayoutDate(view, date))
	some := false
	for _, e := range entries {
		found, err := view.HasPoolOfOne(e.Seq)
		if err != nil {
			return nil, err
		}
		some = some || found
	}
	if !some {
		return nil, nil
	}
	settings, _, errSettings := Settings(view, date)
	pools, err := ReadPools(view, date)
	if err = cmp.Or(errSettings, err); err != nil || pools.Layout.Table == nil {
		return nil, err
	}
	layout, planned := pools.Layout, pools.Planned
	for _, row := range alone(planned.Group) {
		if j, kept := slices.BinarySearch(layout.GroupIDs, planned.GroupIDs[planned.Group[row]]); kept {
			if result, _ := pools.ResultOf(j, settings.CtCutoff); result == input.Positive {
				people = append(people, planned.PersonIDs[planned.Person[row]])
			}
		}
	}
	slices.Sort(people)
	return people, nil
}

// alone returns the rows of a layout that are the only one of their pool.
func alone(pool []uint32) (rows []int) {
	for row, j := range pool {
		if (row == 0 || pool[row-1] != j) && (row == len(pool)-1 || pool[row+1] != j) {
			rows = append(rows, row)
		}
	}
	return rows
}
