// Package preview says whose calls a correction would change, and logs nothing.
package preview

import (
	"cmp"
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Round is what would become of a round that has calls.
type Round struct {
	Date input.Day `json:"date"`
	// Waits says that it would lack results, and so have no calls.
	Waits   bool            `json:"waits"`
	Changes []cohort.Change `json:"changes"`
	// Later counts the rounds with calls that follow on from it, and may change with it.
	Later int `json:"later"`
}

// mostRounds bounds the work of a preview.
const mostRounds = 3

// Calls decodes, as they would be with a table of pools, results or samples,
// the last few rounds with calls that it has rows for. Each follows on from the
// round before as that stands.
func Calls(ctx context.Context, view eventlog.View, plugins *host.Host, t *input.Table, replace bool) ([]Round, error) {
	rounds := []Round{}
	if t.Kind != input.Pools && t.Kind != input.Results && t.Kind != input.Samples {
		return rounds, nil
	}
	parts, err := canonical.Split(t)
	if err != nil {
		return nil, err
	}
	byDate := map[input.Day]*input.Table{}
	for _, part := range parts {
		byDate[part.Date] = part.Table
	}
	decided := cohort.Decided(view)
	for k := len(decided) - 1; k >= 0 && len(rounds) < mostRounds; k-- {
		date, from := decided[k], decided[k]
		if t.Kind == input.Pools && byDate[date] == nil && len(view.InForce(input.Pools, date)) == 0 {
			from = input.Undated
		}
		if byDate[from] == nil {
			continue
		}
		pools, err := corrected(view, date, from, byDate[from], replace)
		if err != nil {
			return nil, err
		}
		r := Round{Date: date, Waits: !pools.Ready(), Changes: []cohort.Change{}, Later: len(decided) - 1 - k}
		if !r.Waits {
			changes, err := decode(ctx, view, plugins, date, pools)
			if err != nil {
				return nil, err
			}
			r.Changes = append(r.Changes, changes...)
		}
		rounds = append(rounds, r)
	}
	return rounds, nil
}

// corrected returns a round's pools once the rows given for a date have joined the log's.
func corrected(view eventlog.View, date, from input.Day, given *input.Table, replace bool) (*cohort.Pools, error) {
	layout, errLayout := cohort.Layout(view, date)
	results, errResults := cohort.Rows(view, input.Results, date)
	samples, errSamples := cohort.Rows(view, input.Samples, date)
	logged, err := cohort.Rows(view, given.Kind, from)
	if err = cmp.Or(errLayout, errResults, errSamples, err); err != nil {
		return nil, err
	}
	if !replace {
		given = canonical.Overlay(logged.Table, keepBarcodes(logged.Table, respell(logged.Table, given)))
	}
	map[input.Kind]*cohort.Input{input.Pools: &layout, input.Results: &results, input.Samples: &samples}[given.Kind].Table = given
	pools := cohort.NewPools(layout, results, samples)
	pools.Closed = view.Last(eventlog.TypeClose, date).Seq != 0
	return pools, nil
}

// respell gives a table's wells the spelling that the log has, as ingest does.
func respell(logged, given *input.Table) *input.Table {
	if logged == nil || given.Group == nil {
		return given
	}
	spellings, respelt := map[string]string{}, *given
	for _, id := range logged.GroupIDs {
		spellings[cohort.PoolKey(id)] = id
	}
	respelt.GroupIDs = nil
	for _, id := range given.GroupIDs {
		respelt.GroupIDs = append(respelt.GroupIDs, cmp.Or(spellings[cohort.PoolKey(id)], id))
	}
	if parts, err := canonical.Split(&respelt); err == nil {
		return parts[0].Table
	}
	return given
}

// keepBarcodes gives samples without a barcode the one that the log has.
func keepBarcodes(logged, given *input.Table) *input.Table {
	if logged == nil || given.Kind != input.Samples {
		return given
	}
	filled := *given
	filled.Detail = make([]input.Detail, given.Len())
	for i, at := range canonical.Places(given.PersonIDs, logged.PersonIDs) {
		if filled.Detail[i] = given.DetailOf(i); at != canonical.Absent {
			filled.Detail[i].Barcode = cmp.Or(filled.Detail[i].Barcode, logged.DetailOf(int(at)).Barcode)
		}
	}
	return &filled
}

func decode(ctx context.Context, view eventlog.View, plugins *host.Host, date input.Day, pools *cohort.Pools) ([]cohort.Change, error) {
	before, err := cohort.ReadDecision(view, cohort.Outcome(view, date).Seq)
	if err != nil {
		return nil, err
	}
	spec, process, err := round.Prepare(ctx, view, date, plugins)
	if err != nil {
		return nil, err
	}
	r, err := round.Assemble(view, spec, pools)
	if err != nil {
		return nil, err
	}
	prior, err := process.Open(ctx, r.Side)
	if err != nil {
		return nil, err
	}
	after, _, err := r.Decode(ctx, prior, process, func(*eventlog.Iteration) error { return nil })
	if err != nil {
		return nil, err
	}
	return cohort.Changes(before, &cohort.Decision{Decision: after, People: r.People}), nil
}
