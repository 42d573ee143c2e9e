package planning

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
)

// Places says where a log puts the samples of some pools. Pools with new names
// for a round that has results are its follow-up, and take wells of their own.
func Places(view eventlog.View, pools *input.Table) (places worklist.Places, err error) {
	if pools.Len() == 0 {
		return places, nil
	}
	date := pools.Row(0).Date
	logged, err := cohort.Layout(view, date)
	if err != nil {
		return places, err
	}
	results, err := cohort.Rows(view, input.Results, date)
	if err != nil {
		return places, err
	}
	if results.Table != nil && cohort.FollowsUp(pools, logged.Table, results.GroupIDs) {
		places.Earlier = logged.GroupIDs
	}
	samples, err := cohort.Rows(view, input.Samples, date)
	if err != nil {
		return places, err
	}
	places.Barcodes = map[string]string{}
	for barcode, person := range cohort.Barcodes(samples.Table) {
		places.Barcodes[person] = barcode
	}
	places.Samples, err = cohort.Roster(view, pools.PersonIDs)
	return places, err
}
