package table_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// endless repeats a text for ever, and counts what was taken.
type endless struct {
	text  string
	taken int
}

func repeat(s string) *endless { return &endless{text: strings.Repeat(s, 4096/len(s)+1)} }

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.taken%len(e.text):])
	e.taken += n
	return n, nil
}

func TestEndlessInputIsRefusedEarly(t *testing.T) {
	const megabyte = 1 << 20
	for _, c := range []struct {
		name, start, again string
		maxBytes           int64
		most               int
	}{
		{"line", "", "a", 0, 5 * megabyte},
		{"line of separators", "pool,person\nA1,p1\n", ",", 0, 5 * megabyte},
		{"gzip bomb", gzipped("pool,person\nA1,p1\n"), gzipped(strings.Repeat(strings.Repeat(" ", 1000)+"\n", 1000)), 0, megabyte},
		{"rows", "pool,person\n", "A1,p1\n", megabyte, 2 * megabyte},
		{"gzipped rows", gzipped("pool,person\n"), gzipped(strings.Repeat("A1,p1\n", 1000)), megabyte, megabyte},
		{"JSON", `[{"pool":"`, "a", megabyte, 2 * megabyte},
		{"zip", "PK\x03\x04", "a", megabyte, 2 * megabyte},
	} {
		rest := repeat(c.again)
		_, _, err := table.Read(t.Context(), io.MultiReader(strings.NewReader(c.start), rest), "f", pools, table.Options{MaxBytes: c.maxBytes})
		if !overLimit(err) || rest.taken > c.most {
			t.Errorf("%s: got %v after %d bytes", c.name, err, rest.taken)
		}
	}
}

func overLimit(err error) bool {
	var fault *input.Error
	return errors.As(err, &fault) && fault.OverLimit
}

func TestWorkbookBombs(t *testing.T) {
	for name, sheetData := range map[string]io.Reader{
		"packed tightly": io.LimitReader(repeat("<row/>"), 18<<20),
		"endless value":  io.LimitReader(repeat("a"), 5<<20),
		"far columns":    strings.NewReader(strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 2000)),
	} {
		if _, _, err := table.Read(t.Context(), strings.NewReader(rawWorkbook("", sheetData)), "f", pools, table.Options{}); !overLimit(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
