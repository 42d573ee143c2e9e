package qpcr

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// recordKey names one plate's record. Two exports that were joined into one file may share a plate, but not a time.
type recordKey struct{ plate, time string }

func (r *Reaction) recordKey() recordKey { return recordKey{r.Plate, r.RunTime} }

// records returns a record of each plate that has samples, in the order of the file. rows are the results of pools.
func (j *judge) records(pools []*pool, rows []input.Row) []input.Run {
	var order []recordKey
	reactionsOf := map[recordKey][]int{}
	for i := range j.reactions {
		key := j.reactions[i].recordKey()
		if reactionsOf[key] == nil {
			order = append(order, key)
		}
		reactionsOf[key] = append(reactionsOf[key], i)
	}
	samplesOf := map[recordKey][]input.RunSample{}
	dateOf := map[recordKey]input.Day{}
	for i, pool := range pools {
		for _, r := range pool.reactions {
			dateOf[r.recordKey()] = max(dateOf[r.recordKey()], rows[i].Date)
		}
		counted, _ := j.countedReactions(pool)
		key := counted[0].recordKey()
		samplesOf[key] = append(samplesOf[key], runSample(pool.name, counted[0].Well, rows[i]))
	}
	var runs []input.Run
	for _, key := range order {
		date, hasSamples := dateOf[key]
		if !hasSamples {
			continue
		}
		verdict := j.plates[key.plate].verdict()
		runs = append(runs, input.Run{
			Date: date, Plate: key.plate, Time: key.time, Verdict: verdict,
			Overridden:       j.OnlyWarn && (verdict == input.Contaminated || verdict == input.Unvouched),
			Controls:         j.controlsAmong(reactionsOf[key]),
			InternalControls: j.internalControlsAmong(reactionsOf[key]),
			Samples:          samplesOf[key],
		})
	}
	return runs
}

func runSample(id, wellName string, row input.Row) input.RunSample {
	sample := input.RunSample{ID: id, Well: wellName, Ct: row.Ct, Invalid: row.Result == input.Invalid}
	well, onPlate := cellvalue.ParseWell(wellName)
	if onPlate {
		sample.Row, sample.Column = well.Row+1, well.Column+1
	}
	return sample
}

func (at *plate) verdict() input.Verdict {
	switch {
	case at.contaminated:
		return input.Contaminated
	case at.unvouched:
		return input.Unvouched
	case at.negatives.counted || at.positives.counted || at.standards.counted:
		return input.Passed
	}
	return input.Uncontrolled
}

// controlsAmong returns the controls among the reactions with some indices.
func (j *judge) controlsAmong(indices []int) []input.Control {
	var controls []input.Control
	for _, i := range indices {
		r := &j.reactions[i]
		control := input.Control{Name: cmp.Or(r.Sample, r.Task), Well: r.Well, Target: r.target(), Ct: r.Ct.Value, Omitted: r.Omitted}
		switch {
		case !j.wanted[i]:
			continue
		case j.roles[i] == negativeControl:
			control.Role, control.Passed = input.NegativeControl, r.stayedClean(j.Cutoff) && !r.Omitted
		case j.roles[i] == positiveControl:
			control.Role, control.Passed = input.PositiveControl, r.worked(j.Cutoff)
		case j.isStandard(i):
			control.Role, control.Passed = input.Standard, r.Judge(j.Cutoff) == input.Positive && !r.Omitted
		default:
			continue
		}
		controls = append(controls, control)
	}
	return controls
}

// internalControlsAmong sums up each internal control over the specimens among the reactions with some indices.
func (j *judge) internalControlsAmong(indices []int) []input.InternalControl {
	var summaries []input.InternalControl
	for _, target := range j.channels.controls {
		summary := input.InternalControl{Target: target}
		var cts []float32
		for _, i := range indices {
			r := &j.reactions[i]
			if j.wanted[i] || j.roles[i] != specimen || r.Omitted || r.target() != target || j.names[i] == "" {
				continue
			}
			summary.Wells++
			worked, _ := j.channels.at(r, target)
			if !worked {
				summary.Failed++
			}
			if r.Ct.Value > 0 {
				cts = append(cts, r.Ct.Value)
			}
		}
		if n := len(cts); n > 0 {
			slices.Sort(cts)
			summary.LowestCt, summary.HighestCt = cts[0], cts[n-1]
			summary.MedianCt = (cts[(n-1)/2] + cts[n/2]) / 2
		}
		if summary.Wells > 0 {
			summaries = append(summaries, summary)
		}
	}
	return summaries
}
