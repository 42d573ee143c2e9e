package experiment_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/experiment"
)

func TestTrueLoadsAreReadHoweverTheFileIsSaved(t *testing.T) {
	read := func(kind input.Kind, text string) *input.Table {
		rows, _, err := table.Read(t.Context(), strings.NewReader(text), kind.String()+".csv", kind, table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return rows
	}
	for text, want := range map[string]float32{
		"date,person,ct\n2026-03-02,p1,27.5\n":         27.5,
		"date;person;ct\r\n2026-03-02;p1;27.5\r\n":     27.5,
		"date,person\n2026-03-02,p1\n":                 0,
		"date,person,result\n2026-03-02,p1,positive\n": 0,
	} {
		dir := t.TempDir()
		err := os.WriteFile(filepath.Join(dir, "truth.csv"), []byte(text), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		study := experiment.Study{Tables: []*input.Table{read(input.Results, "date,pool,ct\n2026-03-02,w1,30\n")}, Truth: read(input.Truth, text)}
		err = study.ReadLoads(t.Context(), dir)
		if got := study.Truth.DetailOf(0).TestCt; err != nil || got != want {
			t.Errorf("%q gives the Ct %g, %v; want %g", text, got, err, want)
		}
	}
}
