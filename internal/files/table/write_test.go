package table

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

var awkwardIDs = []string{"=1+1", "'=1+1", "@x", "-5", "-x", "+", "'t", "007", "1e3", `a,"b"`, "a;=b", "#1", `="007"`, "_x0041_", "é 阂", "NA", "2026-03-02"}

func TestIDsSurviveCSV(t *testing.T) {
	b := input.NewBuilder(input.People, "")
	for _, id := range awkwardIDs {
		if err := b.Add(input.Row{Person: id}); err != nil {
			t.Fatal(err)
		}
	}
	var out bytes.Buffer
	if err := Write(&out, b.Table()); err != nil {
		t.Fatal(err)
	}
	if want := "person\n'=1+1\n''=1+1\n'@x\n-5\n'-x\n"; !strings.HasPrefix(out.String(), want) {
		t.Errorf("got %q, want it to start with %q", &out, want)
	}
	got, _, err := Read(t.Context(), &out, "f", input.People, Options{})
	if err != nil || !slices.Equal(got.PersonIDs, awkwardIDs) {
		t.Errorf("got %+v, %v", got, err)
	}
}
