package cohort

import (
	"math"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Run is the logged record of one plate, with the batch that brought it.
type Run struct {
	*eventlog.Run
	Batch uint64
}

// Runs returns the runs in force for the results or the individual tests of a date, oldest batch first. A run is
// in force unless its batch is retracted, later rows replace the date's rows, or the same run was exported again.
//
// The records change only with a new Rows event or a retraction. Intake sees to this: a batch
// may repeat earlier rows only if all of its runs for their date are in force already.
func Runs(view eventlog.View, kind input.Kind, date input.Day) ([]Run, error) {
	said := view.Said(kind, date)
	var replacing uint64 // the last Rows event that replaces the rows before it
	for _, e := range said {
		if e.Replace {
			replacing = max(replacing, e.Seq)
		}
	}
	var runs []Run
	taken := map[uint64]bool{} // by the batch that holds the records
	for _, e := range said {
		if e.Batch < replacing && e.Seq != replacing {
			continue
		}
		notes, err := notesOn(view, e.Batch)
		if err != nil {
			return nil, err
		}
		holder := e.Batch
		if slices.Contains(notes.repeatsRuns, e.Seq) {
			holder = BatchOfRows(view, e.Seq)
		}
		if taken[holder] {
			continue
		}
		taken[holder] = true
		records, err := RunsHeldBy(view, holder, date)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			runs = append(runs, Run{record, e.Batch})
		}
	}
	return LastExports(runs), nil
}

// BatchOfRows returns the batch that logged the Rows event seq, which must be in view.
func BatchOfRows(view eventlog.View, seq uint64) uint64 { return view.Since(seq - 1)[0].Batch }

// RunsHeldBy returns the records for a date in a Batch event, whether or not they are in force.
// The records list every sample, and so are too large to cache.
func RunsHeldBy(view eventlog.View, batch uint64, date input.Day) ([]*eventlog.Run, error) {
	notes, err := notesOn(view, batch)
	if err != nil || !notes.hasRuns {
		return nil, err
	}
	record, err := view.ReadAs(batch, eventlog.TypeBatch)
	return eventlog.RunsFor(record.GetBatch().GetRuns(), date), err
}

// RunKey is equal for two records that give one plate and one time of day, and so are of the same run.
type RunKey struct{ plate, time string }

// KeyOf returns a record's key. ok is false if the export gives no time of day.
func KeyOf(run *eventlog.Run) (key RunKey, ok bool) {
	return RunKey{run.GetPlate(), run.GetTime()}, strings.Contains(run.GetTime(), ":")
}

// LastExports leaves out each run of which a later element of runs is another export. Two records are of one run if they
// have one key, or if over half of their samples are in the same wells and nothing shows that the plate was run again.
func LastExports(runs []Run) []Run {
	if len(runs) < 2 {
		return runs
	}
	places := newPlaceIndex(runs)
	lastWithKey := map[RunKey]int{}
	exportedAgain := make([]bool, len(runs))
	for i, run := range runs {
		key, hasKey := KeyOf(run.Run)
		earlier, seen := lastWithKey[key]
		if hasKey && seen {
			exportedAgain[earlier] = true
		}
		lastWithKey[key] = i

		for earlier, shared := range places.add(i, run.GetSamples()) {
			larger := max(run.GetSamples().Len(), runs[earlier].GetSamples().Len())
			if 2*shared > larger && !ranAgain(runs[earlier].Run, run.Run) {
				exportedAgain[earlier] = true
			}
		}
	}
	var last []Run
	for i, run := range runs {
		if !exportedAgain[i] {
			last = append(last, run)
		}
	}
	return last
}

// place is a sample in a well.
type place struct{ id, well string }

// placeIndex finds the runs that have a sample in the same well.
type placeIndex struct {
	// last has the last run with each place. Nearly every place is in one run only, and earlier has the runs before the last.
	last    map[place]int
	earlier map[place][]int
}

func newPlaceIndex(runs []Run) placeIndex {
	samples := 0
	for _, run := range runs {
		samples += run.GetSamples().Len()
	}
	return placeIndex{make(map[place]int, samples), map[place][]int{}}
}

// add enters the samples of a run, and returns how many places each earlier run shares with the run.
func (x placeIndex) add(run int, samples *eventlog.RunSamples) map[int]int {
	shared := map[int]int{}
	wells := eventlog.SplitIDs(samples.GetWellNames())
	for i, id := range eventlog.SplitIDs(samples.GetSampleIds()) {
		at := place{PoolKey(id), wells[i]}
		last, known := x.last[at]
		x.last[at] = run
		if !known || last == run {
			continue
		}
		x.earlier[at] = append(x.earlier[at], last)
		for _, earlier := range x.earlier[at] {
			shared[earlier]++
		}
	}
	return shared
}

// ranAgain reports whether two records of one layout are of two runs: they have different times and different Cts.
func ranAgain(a, b *eventlog.Run) bool {
	timesDiffer := a.GetTime() != "" && b.GetTime() != "" && a.GetTime() != b.GetTime()
	return timesDiffer && !sameControlCts(a, b)
}

// sameControlCts reports whether two records have controls that amplified, all at the same Cts. Two forms
// of export may write one run's time differently, as RDML gives the start and a text export the end.
func sameControlCts(a, b *eventlog.Run) bool {
	const rounding = 0.006 // some exports give two decimals
	cts := func(run *eventlog.Run) []float32 {
		var cts []float32
		for _, control := range run.GetControls() {
			if control.GetCt() > 0 {
				cts = append(cts, control.GetCt())
			}
		}
		for _, control := range run.GetInternalControls() {
			cts = append(cts, control.GetLowestCt(), control.GetHighestCt())
		}
		slices.Sort(cts)
		return cts
	}
	ofA := cts(a)
	return len(ofA) > 0 && slices.EqualFunc(ofA, cts(b), func(x, y float32) bool { return math.Abs(float64(x-y)) < rounding })
}
