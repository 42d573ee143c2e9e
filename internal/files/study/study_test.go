package study

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

var example = map[string]string{
	"Results.JSON": `[{"pool": "A1", "result": "pos"}]`,
	"pools.txt":    "pool\tBadge\nA1\tp1\n",
	"people.csv":   "person\np1\n",
	"truth.csv":    "\"not even a table",
	"notes.txt":    "",
}

func TestRead(t *testing.T) {
	tables, reports, err := Read(t.Context(), folder(t, example), table.Options{Date: input.FirstDay, Columns: map[string][]string{"person": {"Badge"}}})
	if err != nil || len(tables) != 3 || len(reports) != 4 {
		t.Fatalf("got %d tables, %v, %v", len(tables), reports, err)
	}
	for i, want := range []struct {
		kind input.Kind
		date input.Day
	}{{input.People, input.Undated}, {input.Pools, input.Undated}, {input.Results, input.FirstDay}} {
		if got := tables[i]; got.Kind != want.kind || got.Row(0).Date != want.date || reports[i].File != got.Source.Name {
			t.Errorf("table %d is %+v, want %v", i, got, want)
		}
	}
	if got := reports[3].String(); !strings.HasPrefix(got, "notes.txt: ignored") {
		t.Errorf("the last report is %q", got)
	}
}

func TestReadRefuses(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"no file named":             {"truth.csv": "person\np1\n"},
		"pools.csv and pools.txt":   {"pools.csv": "", "pools.txt": ""},
		"people.csv: the file is e": {"people.csv": "", "results.csv": ""},
	} {
		if _, _, err := Read(t.Context(), folder(t, files), table.Options{}); !errors.As(err, new(*input.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWrite(t *testing.T) {
	truth, err := ReadTruth(t.Context(), folder(t, map[string]string{"truth.csv": "date,person\n2026-03-02,p1\n"}))
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(t.TempDir(), "new")
	if err := Write(dir, truth, nil); err != nil {
		t.Fatal(err)
	}
	if again, err := ReadTruth(t.Context(), dir); err != nil || again.Row(0) != truth.Row(0) {
		t.Errorf("got %+v, %v", again, err)
	}
	if info, err := os.Stat(filepath.Join(dir, "truth.csv")); err != nil || runtime.GOOS != "windows" && info.Mode() != 0o600 {
		t.Errorf("got %v, %v; want mode 0600", info, err)
	}
	people := input.NewBuilder(input.People, "").Table()
	for _, tables := range [][]*input.Table{{people, truth}, {people, people}} {
		if err := Write(dir, tables...); !errors.Is(err, fs.ErrExist) {
			t.Errorf("got %v, want a refusal to overwrite", err)
		}
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("a refused Write left %v", entries)
		}
	}
}
