package warning_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

func TestSubjectsAreInReadingOrderWithoutRepeats(t *testing.T) {
	people := []string{"p10", "p2", "p10"}
	day, _ := input.NewDay(2026, 3, 2)
	w := warning.New(warning.UnlistedPerson, warning.Subjects{People: people, Dates: []input.Day{day, input.Undated, day}}, "%d rows", 3)
	got, _ := json.Marshal(w)
	const want = `{"code":"unlisted-person","severity":"severe","text":"3 rows","subjects":{"people":["p2","p10"],"dates":["2026-03-02"]}}`
	if string(got) != want {
		t.Errorf("got %s", got)
	}
	if !slices.Equal(people, []string{"p10", "p2", "p10"}) {
		t.Errorf("the caller's list became %v", people)
	}
}

func TestALongListOfSubjectsIsCutAndSaysSo(t *testing.T) {
	var pools []string
	for i := range warning.MaxListed + 7 {
		pools = append(pools, fmt.Sprint("w", i+1))
	}
	about := warning.New(warning.UnknownPool, warning.Subjects{Pools: pools}, "many").Subjects
	if !slices.Equal(about.Pools, pools[:warning.MaxListed]) || about.Omitted != 7 {
		t.Errorf("got %d pools, and %d omitted", len(about.Pools), about.Omitted)
	}
}

func TestACodeOfALaterReleaseIsACaution(t *testing.T) {
	if got := warning.Code("from-the-future").Severity(); got != warning.Caution {
		t.Errorf("got %q", got)
	}
}

func TestAListHasBothFormsAndIsNeverNull(t *testing.T) {
	list := warning.NewList()
	empty, _ := json.Marshal(list)
	if string(empty) != `{"warnings":[],"warning_details":[]}` {
		t.Errorf("got %s", empty)
	}
	list.Warn(warning.New(warning.SparePools, warning.Subjects{}, "a"), warning.New(warning.LargePool, warning.Subjects{}, "b"))
	if !slices.Equal(list.Warnings, []string{"a", "b"}) || list.WarningDetails[1].Code != warning.LargePool {
		t.Errorf("got %+v", list)
	}
}
