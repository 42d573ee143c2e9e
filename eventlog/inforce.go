package eventlog

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// RowsOf returns the entries of a batch's rows, one for each date. Where the batch
// repeats rows that were logged before, the entry has the Seq of the earlier event.
func (v View) RowsOf(batch uint64) []Entry {
	c := v.log.catalog
	c.mu.RLock()
	defer c.mu.RUnlock()
	inView, _ := split(c.entries, v.seq)
	return c.rowsOf(inView, batch)
}

// Said returns what the batches that are not retracted say of a kind and date,
// oldest batch first. A Rows event is there again for each batch that repeats it.
func (v View) Said(kind input.Kind, date input.Day) []Entry {
	entries, c := v.Entries(TypeOf(kind), date), v.log.catalog
	c.mu.RLock()
	defer c.mu.RUnlock()
	var said []Entry
	var retracted []uint64
	for _, e := range entries {
		if e.Type == TypeRetraction {
			retracted = append(retracted, e.Batch)
			continue
		}
		said = append(said, e)
		for _, e.Batch = range c.repeatedBy[e.Seq] {
			if e.Batch > e.Seq && e.Batch <= v.seq {
				said = append(said, e)
			}
		}
	}
	slices.SortStableFunc(said, func(a, b Entry) int { return cmp.Compare(a.Batch, b.Batch) })
	return slices.DeleteFunc(said, func(e Entry) bool { return slices.Contains(retracted, e.Batch) })
}

// Retracted reports whether a batch, an action or an invitation has been retracted.
func (v View) Retracted(batch uint64) bool {
	retractions := v.Entries(TypeRetraction, input.Undated)
	return slices.ContainsFunc(retractions, func(e Entry) bool { return e.Batch == batch })
}

// InForce returns the entries whose rows make up a kind's table for a date:
// the entries that are neither retracted nor replaced, oldest first.
func (v View) InForce(kind input.Kind, date input.Day) []Entry {
	said := v.Entries(TypeOf(kind), date)
	// A batch that repeats earlier rows matters only once some batch is retracted,
	// so the slower Said is needed only then.
	anyRetracted := slices.ContainsFunc(said, func(e Entry) bool { return e.Type == TypeRetraction })
	if anyRetracted {
		said = v.Said(kind, date)
	}
	var inForce []Entry
	for _, e := range slices.Backward(said) {
		repeatedLater := anyRetracted && slices.ContainsFunc(inForce, func(later Entry) bool { return later.Seq == e.Seq })
		if !repeatedLater {
			inForce = append(inForce, e)
		}
		if e.Replace {
			break
		}
	}
	slices.Reverse(inForce)
	return inForce
}
