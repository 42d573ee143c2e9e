package cohort_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// The lists that People keeps must not show, whatever is sent, retracted and asked for.
func TestPeopleAreTheLatestRowsUpToADate(t *testing.T) {
	log := logtest.Must(eventlog.Open(filepath.Join(t.TempDir(), "log"), eventlog.Options{Scratch: true}))
	defer log.Close()
	ingest, random := stages.New(stages.Config{Log: log}).Ingest, rand.New(rand.NewPCG(1, 2))
	type list struct {
		batch   uint64
		classes map[string]string
	}
	lists := make([]list, 80)
	for _, day := range random.Perm(len(lists)) {
		text, classes := "date,person,family,class", map[string]string{}
		for _, p := range random.Perm(6)[:3] {
			classes[fmt.Sprint("p", p)] = fmt.Sprint(day)
			text += fmt.Sprintf(" %s,p%d,,%d", logtest.Day(1)+input.Day(day), p, day)
		}
		receipt := logtest.Must(ingest(t.Context(), stages.Submission{Tables: []*input.Table{logtest.Table(input.People, text)}}))
		lists[day] = list{receipt.Batches[0].Seq, classes}
		if gone := &lists[random.IntN(len(lists))]; gone.batch != 0 && random.IntN(8) == 0 {
			logtest.Must(ingest(t.Context(), stages.Submission{Retract: gone.batch}))
			*gone = list{}
		}
		asked, want, got := random.IntN(len(lists)), map[string]string{}, map[string]string{}
		for _, l := range lists[:asked+1] {
			for person, class := range l.classes {
				want[person] = class
			}
		}
		for row := range logtest.Must(cohort.People(log.View(), logtest.Day(1)+input.Day(asked))).Rows() {
			got[row.Person] = row.Groups.Get("class")
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("on day %d the classes are %v, want %v", asked, got, want)
		}
	}
}
