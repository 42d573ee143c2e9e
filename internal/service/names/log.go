package names

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/directory"
)

// LogID returns the hash of a log's first event, which every copy of the log shares.
func LogID(view eventlog.View) (string, error) {
	first, err := view.At(1).Head()
	return first.Hash.String(), err
}

// ErasedSince returns the people whose names were erased by the events after seq.
// With an error, it returns those of the events that could be read.
func ErasedSince(view eventlog.View, seq uint64) (people []string, err error) {
	for _, e := range view.Since(seq) {
		if e.Type != eventlog.TypeAction {
			continue
		}
		record, errRead := view.ReadAs(e.Seq, eventlog.TypeAction)
		if errRead != nil {
			err = errRead
			continue
		}
		action := record.GetAction().On(e.Date)
		if action.Kind == input.Erased {
			people = append(people, action.People...)
		}
	}
	return people, err
}

// batchAt identifies the batch that is a view's event seq.
func batchAt(view eventlog.View, seq uint64) (directory.Batch, error) {
	head, err := view.At(seq).Head()
	return directory.Batch{Event: head.Seq, Hash: head.Hash.String()}, err
}

// sortBatches returns those of a file's batches that are in force in a view, and those that are retracted there.
// A batch that the view does not have, as after an older log was put back, is in neither set.
func sortBatches(view eventlog.View, file directory.File) (inForce, retracted map[directory.Batch]bool, err error) {
	inForce, retracted = map[directory.Batch]bool{}, map[directory.Batch]bool{}
	for _, batch := range file.Batches() {
		logged, err := batchAt(view, batch.Event)
		switch {
		case err != nil:
			return nil, nil, err
		case logged != batch:
		case view.Retracted(batch.Event):
			retracted[batch] = true
		default:
			inForce[batch] = true
		}
	}
	return inForce, retracted, nil
}
