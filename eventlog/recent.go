package eventlog

import "sync"

// recent holds the last event of each type that the pipeline wrote or read. The
// next round needs just those: its inputs, the state before it and the list of
// people. One slot for each type keeps the memory flat.
type recent struct {
	mu      sync.Mutex
	records [len(typeNames)]Record
}

// Recent returns the same view, but one that answers from memory for the
// latest events. Their contents are shared and must not be changed. It is for
// decoding; whatever checks the log should read the disk.
func (v View) Recent() View {
	v.recent = true
	return v
}

func (r *recent) keep(record Record) {
	typ := record.Type()
	// Of the priors only the one that lists the people is read again.
	if typ == TypeIteration || record.GetPrior().GetPeopleAt() != 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.records[typ] = record
}

func (r *recent) find(seq uint64) (Record, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, record := range r.records {
		if record.Seq == seq {
			return record, true
		}
	}
	return Record{}, false
}
