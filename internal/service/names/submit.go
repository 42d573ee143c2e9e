package names

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// Submitter logs a submission.
type Submitter func(context.Context, stages.Submission) (stages.Receipt, error)

// Submit logs a submission through submit, and stores the names in its list of people under that list's batch.
// reports are those of the submission's files. Submit returns how the names change or, in a dry run, would change.
//
// The log is written first. If the names then cannot be stored, the receipt has a warning.
// After that, or after a crash between the two, sending the same file again stores the names.
// Only one submission with a list of people may be under way at a time, and submit must not call Book.
func (s *Store) Submit(ctx context.Context, submit Submitter, sub stages.Submission, reports ...table.Report) (stages.Receipt, Changes, error) {
	at := slices.IndexFunc(sub.Tables, func(t *input.Table) bool { return t.Kind == input.People })
	if at < 0 {
		receipt, err := submit(ctx, sub)
		return receipt, Changes{}, err
	}
	people := sub.Tables[at]
	list := listOf(reports)
	if !sub.DryRun {
		err := s.disown()
		if err != nil {
			return stages.Receipt{}, Changes{}, err
		}
	}
	if len(list) == 0 {
		receipt, err := submit(ctx, sub)
		return receipt, Changes{}, err
	}

	// A file that is unavailable gives an empty book here, and the reason below.
	before, _ := s.Book()
	file, errNames := s.File()
	erased := dropErased(list, file)
	if errNames == nil {
		err := s.checkNothingUnseen(sub.Seen, before, list)
		if err != nil {
			return stages.Receipt{}, Changes{}, err
		}
	}
	if errNames == nil && !sub.LogAgain {
		sub.LogAgain, errNames = s.needsOwnBatch(ctx, submit, sub, people, list)
	}
	if !sub.DryRun {
		s.storing.Lock()
		defer s.storing.Unlock()
	}
	receipt, err := submit(ctx, sub)
	if err != nil {
		return receipt, Changes{}, err
	}
	batch := receipt.Batches[at]
	if errNames == nil && !sub.DryRun {
		errNames = s.record(cmp.Or(batch.Seq, batch.SameAs), list)
	}
	about := warning.Subjects{File: batch.Source}
	if errNames != nil {
		receipt.Warn(warning.New(warning.NamesNotKept, about, "the rows are taken without their names and phone numbers (%v); send the file again once that is mended", errNames))
		return receipt, Changes{}, nil
	}
	after := before.With(list)
	receipt.Warn(warnOfSlip(batch.Source, before, after)...)
	changes := compare(before, after)
	if changes.Cleared > 0 && len(list) > 1 {
		receipt.Warn(warning.New(warning.NamesCleared, about, "empty cells in %s clear the name or phone number of %d of its people; a list without the column would leave them", batch.Source, changes.Cleared))
	}
	if len(erased) > 0 {
		about.People = erased
		receipt.Warn(warning.New(warning.NamesErased, about, "the list still has the erased names of %s; they were erased for good, and are not kept", phrase.IDs(erased)))
	}
	return receipt, changes, nil
}

// checkNothingUnseen refuses a list that would overwrite a name or a phone number which somebody
// else changed after the event seen. The log checks the list's other columns in the same way.
func (s *Store) checkNothingUnseen(seen uint64, now directory.Book, list directory.List) error {
	view := s.view()
	if seen == 0 || seen >= view.Seq() {
		return nil
	}
	then, err := s.bookAt(view.At(seen))
	if err != nil {
		return err
	}
	overwrites := func(given directory.Cell, then, now string) bool {
		return given.Given && now != then && given.Text != now
	}
	var people []string
	for person, given := range list {
		if overwrites(given.Name, then[person].Name, now[person].Name) || overwrites(given.Phone, then[person].Phone, now[person].Phone) {
			people = append(people, person)
		}
	}
	if len(people) == 0 {
		return nil
	}
	slices.SortFunc(people, input.CompareIDs)
	return &stages.Conflict{What: "the name or phone number of", IDs: people}
}

// listOf gathers the names in the files of a submission. A study may have several lists of people.
func listOf(reports []table.Report) directory.List {
	list := directory.List{}
	for _, report := range reports {
		list.AddFile(report.Private, report.HasNames, report.HasPhones)
	}
	return list
}

// dropErased takes the people who were erased off a list, and returns those of them who had a name or a phone number on it.
func dropErased(list directory.List, file directory.File) (named []string) {
	for _, person := range file.Erased() {
		if list[person].Name.Text != "" || list[person].Phone.Text != "" {
			named = append(named, person)
		}
		delete(list, person)
	}
	return named
}

// disown sets another log's names file aside, before the log has people whom that file could pass for.
func (s *Store) disown() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, foreign, err := s.load()
	switch {
	case errors.Is(err, ErrUnavailable):
		return nil
	case err != nil || !foreign:
		return err
	}
	return s.setForeignAside()
}

// needsOwnBatch reports whether a list must be logged although its rows are those of an earlier batch.
// The earlier batch can stand for the list only if it has the same names, and no later list has changed them.
func (s *Store) needsOwnBatch(ctx context.Context, submit Submitter, sub stages.Submission, people *input.Table, list directory.List) (bool, error) {
	view := s.view()
	if !hasPeople(view) {
		return false, nil
	}
	trial, refusal := submit(ctx, stages.Submission{Actor: sub.Actor, Tables: []*input.Table{people}, Mode: sub.Mode, DryRun: true})
	if refusal != nil || trial.Batches[0].SameAs == 0 {
		return false, nil //nolint:nilerr // the submission itself meets any refusal
	}
	record, err := view.Read(trial.Batches[0].SameAs)
	if err != nil {
		return false, err
	}
	earlier := directory.Batch{Event: record.Seq, Hash: record.Hash.String()}
	file, err := s.File()
	if err != nil {
		return false, err
	}
	given, recorded := file.List(earlier)
	if recorded && !maps.Equal(given, list) {
		return true, nil
	}
	if !recorded {
		// The names of the same file were lost, as in a crash. They belong to the batch that the file has.
		sameFile := len(people.Source.SHA256) > 0 && bytes.Equal(record.GetBatch().GetSourceSha256(), people.Source.SHA256)
		if !sameFile {
			return true, nil
		}
		file = file.Add(earlier, list)
	}
	inForce, _, err := sortBatches(view, file)
	if err != nil {
		return false, err
	}
	book := file.Book(inForce)
	return !maps.Equal(book, book.With(list)), nil
}

// record stores a list under the batch that is event seq, unless the file has that batch's list.
func (s *Store) record(seq uint64, list directory.List) error {
	batch, err := batchAt(s.view(), seq)
	if err != nil {
		return err
	}
	file, err := s.File()
	if err != nil || slices.Contains(file.Batches(), batch) {
		return err
	}
	return s.update(func(file directory.File) directory.File { return file.Add(batch, list) })
}
