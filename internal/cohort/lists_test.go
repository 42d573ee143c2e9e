package cohort_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// Lists with the same columns are merged in runs, and lists are cached in pieces. A map of cells, changed
// one row at a time, shows whether either shortcut changes the outcome.
func TestListsChangeOnlyTheirOwnColumns(t *testing.T) {
	shapes := [][]string{{"family", "class"}, {"consent", "bus"}, {"family"}, {"consent", "class", "bus"}}
	values := map[string][]string{"family": {"", "f1", "f2"}, "class": {"", "7A", "7B"}, "bus": {"", "1"}, "consent": {"", "yes", "no"}}
	empty := logtest.EmptySite(t).Log.View()
	for seed := range uint64(20) {
		random, cells := rand.New(rand.NewPCG(seed, 23)), map[string]map[string]string{}
		log := empty.Fork()
		ingest := stages.New(stages.Config{Log: log})
		columns := shapes[0]
		for range 40 {
			text := "person," + strings.Join(columns, ",")
			for _, n := range random.Perm(6)[:1+random.IntN(6)] {
				person := fmt.Sprint("p", n)
				text += " " + person
				if cells[person] == nil {
					cells[person] = map[string]string{}
				}
				for _, column := range columns {
					value := values[column][random.IntN(len(values[column]))]
					text += "," + value
					if value != "" || column != "consent" {
						cells[person][column] = value
					}
				}
			}
			logtest.Must(ingest.Ingest(t.Context(), stages.Submission{Tables: []*input.Table{logtest.Table(input.People, text)}}))
			if random.IntN(4) == 0 {
				columns = shapes[random.IntN(len(shapes))]
			}
		}
		list := logtest.Must(cohort.People(log.View(), input.LastDay))
		for row := range list.Rows() {
			want := cells[row.Person]
			got := []string{row.Group, row.Groups.Get("class"), row.Groups.Get("bus"), row.Consent.String()}
			if !slices.Equal(got, []string{want["family"], want["class"], want["bus"], want["consent"]}) || list.Len() != len(cells) {
				t.Fatalf("seed %d: %s has %q, want %q", seed, row.Person, got, want)
			}
		}
	}
}
