package account_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/account"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// begin opens a table of results, and binds its header.
func begin(t *testing.T, file string) *reading.State {
	t.Helper()
	book, err := fileformat.Open(t.Context(), strings.NewReader(file), "", reading.DefaultMaxBytes)
	if err != nil {
		t.Fatal(err)
	}
	r, err := reading.ChooseSheet(book, input.Results, reading.Options{})
	if err == nil {
		err = r.Bind(r.Header.Row)
	}
	if err != nil {
		t.Fatal(err)
	}
	r.Out = input.NewBuilder(input.Results, "f")
	return r
}

// readCarelessly is a reader that knows nothing of fates or faults.
func readCarelessly(t *testing.T, r *reading.State) *input.Table {
	t.Helper()
	err := r.Scan(func(row fileformat.Row) error {
		return r.Out.Add(input.Row{Line: row.Line, Group: r.ID(row, column.Pool), Result: input.Negative})
	})
	if err != nil {
		t.Fatal(err)
	}
	return r.Out.Table()
}

const withFailure = "pool,result,QC\nQ1,neg,pass\nQ2,neg,fail\n"

func TestAReaderThatDropsARowIsCaught(t *testing.T) {
	r := begin(t, withFailure)
	if _, err := r.Sheet.Next(); err != nil {
		t.Fatal(err)
	}
	err := account.Settle(t.Context(), r, readCarelessly(t, r))
	if err == nil || !strings.Contains(err.Error(), "the sheet has 2 rows, but the reader accounts for 1") {
		t.Errorf("got %v", err)
	}
}

func TestFaultsThatAReaderLeavesAreWarnedOf(t *testing.T) {
	r := begin(t, withFailure)
	err := account.Settle(t.Context(), r, readCarelessly(t, r))
	if err != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], `Q2 (line 3) has "fail"`) {
		t.Errorf("got %v and %q", err, r.Warnings)
	}
}

func TestJudgingStopsWhenCancelled(t *testing.T) {
	r := begin(t, withFailure)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := account.Settle(ctx, r, readCarelessly(t, r)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
