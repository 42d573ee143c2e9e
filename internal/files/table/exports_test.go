package table_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// The figures are from a reading of each file with Python's xlrd, openpyxl, csv or ElementTree.
func TestRealExports(t *testing.T) {
	data := os.Getenv("GTPIPE_TESTDATA")
	if data == "" {
		t.Skip("needs GTPIPE_TESTDATA")
	}
	for _, c := range []struct{ file, target, poolFrom, want string }{
		{"quantstudio3.xls", "U64", "well", "24 pools, 14 positive, Cts add to 394.9"},
		{"quantstudio3.xls", "16s", "well", "24 pools, 22 positive, Cts add to 263.2"},
		{"diomni.xlsx", "T4", "sample", "2 pools, 1 positive, Cts add to 39.5"},
		{"rotorgene.csv", "HNRNPL NMD", "sample", "12 pools, 12 positive, Cts add to 282.3"},
		{"rotorgene.csv", "28S", "well", "24 pools, 24 positive, Cts add to 186.1"},
		{"stepone.rdml", "RNase P", "sample", "2 pools, 2 positive, Cts add to 56.8"},
		{"lightcycler96.rdml", "bACT", "well", "6 pools, 6 positive, Cts add to 211.1"},
		// One of its flat curves has a Cq of 29.57.
		{"lightcycler96.rdml", "Y", "sample", "6 pools, 2 positive, Cts add to 68.6"},
	} {
		f, err := os.Open(filepath.Join(data, "qpcr", c.file))
		if err != nil {
			t.Fatal(err)
		}
		got, _, err := table.Read(t.Context(), f, c.file, input.Results, table.Options{Targets: []string{c.target}, PoolFrom: c.poolFrom})
		if f.Close(); err != nil {
			t.Fatal(err)
		}
		positive, sum := 0, 0.001 // which settles a tie in rounding
		for row := range got.Rows() {
			if sum += float64(row.Ct.Value); row.Result == input.Positive {
				positive++
			}
		}
		if text := fmt.Sprintf("%d pools, %d positive, Cts add to %.1f", got.Len(), positive, sum); text != c.want {
			t.Errorf("%s, %s: got %s, want %s", c.file, c.target, text, c.want)
		}
	}
}
