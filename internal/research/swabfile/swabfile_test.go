package swabfile_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/internal/research/swabfile"
)

func readWhole(t *testing.T, text string) ([][]viralcourse.Swab, error) {
	path := filepath.Join(t.TempDir(), "swabs.csv")
	err := os.WriteFile(path, []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	return swabfile.ReadWhole(path)
}

func TestRowsAreGroupedAndMissingDaysHaveNoVirus(t *testing.T) {
	infections, err := readWhole(t, "course,day,ct\na,2,30.5\nb,1,22\na,3,\n")
	if err != nil {
		t.Fatal(err)
	}
	want := []viralcourse.Swab{{Day: 2, Ct: 30.5}, {Day: 3, Ct: 40}, {Day: 1, Ct: 40}}
	if len(infections) != 2 || len(infections[0]) != viralcourse.Days || !slices.Equal(infections[0][:3], want) {
		t.Errorf("got %v", infections)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"person,ct,day\na,20,1\n":          "swabs.csv:1: the file needs a header",
		"person,day,ct\n":                  "a row for each swab",
		"person,day,ct\na,1,20\na,x,20\n":  "swabs.csv:3: the day",
		"person,day,ct\na,1,NaN\n":         "swabs.csv:2: the Ct",
		"person,day,ct\na,1,20,tomorrow\n": "wrong number of fields",
		"person,day,ct\na,-2,20\n":         "must count from the infection",
	} {
		_, err := readWhole(t, text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, not %q", text, err, want)
		}
	}
}
