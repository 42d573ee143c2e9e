package experiment

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// ReadLoads adds to the truth of a study with Cts the column ct of the folder's truth.csv, if there is such a column.
// Reading a table of the kind input.Truth leaves the column out.
func (s *Study) ReadLoads(ctx context.Context, dir string) error {
	if !s.HasCts() || slices.Contains(s.Truth.Date, input.Undated) {
		return nil
	}
	path := filepath.Join(dir, input.Truth.String()+".csv")
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	// A date, a person and a Ct are what an individual test has.
	tests, _, err := table.Read(ctx, bytes.NewReader(content), path, input.Status, table.Options{})
	refusal, isRefusal := errors.AsType[*input.Error](err)
	if isRefusal && refusal.Code == input.MissingColumn {
		return nil
	}
	if err != nil {
		return err
	}
	cts := map[personDay]float32{}
	for row := range tests.Rows() {
		cts[personDay{row.Person, row.Date}] = row.TestCt
	}
	truth := *s.Truth
	truth.Detail = make([]input.Detail, 0, truth.Len())
	for row := range s.Truth.Rows() {
		truth.Detail = append(truth.Detail, input.Detail{TestCt: cts[personDay{row.Person, row.Date}]})
	}
	s.Truth = &truth
	return nil
}
