package export_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/export"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

func TestMain(m *testing.M) { logtest.Main(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var storyEvents logtest.Events

// story returns the one log that these tests share.
func story(t *testing.T) eventlog.View {
	if storyEvents == nil {
		storyEvents = logtest.ReadEvents(logtest.Story(t))
	}
	return logtest.View(t, storyEvents.Forge(t, false))
}

func TestJSONLinesGiveBackEveryBit(t *testing.T) {
	view := story(t)
	var out bytes.Buffer
	check(t, export.JSONLines(&out, export.Events(t.Context(), view, export.Filter{})))
	lines := slices.Collect(bytes.Lines(out.Bytes()))
	if len(lines) != len(storyEvents) {
		t.Fatalf("%d lines for %d events", len(lines), len(storyEvents))
	}
	for i, e := range storyEvents {
		var got struct {
			eventlog.Head
			Type string
			Date input.Day
			Body struct {
				V, Delta, Xhat []float32
				Shared         []float64
				Calls          []calls.Call
				PersonIDs      []string `json:"person_ids"`
			}
		}
		check(t, json.Unmarshal(lines[i], &got))
		it, b := e.GetIteration(), got.Body
		if got.Head != logtest.Must(view.At(uint64(i+1)).Head()) || got.Type != e.Type().String() || got.Date != e.Day() ||
			!slices.Equal(b.V, it.GetV()) || !slices.Equal(b.Delta, it.UnpackDelta()) || !slices.Equal(b.Xhat, it.GetXhat()) ||
			!slices.Equal(b.Shared, e.GetState().GetShared()) || !slices.Equal(b.Calls, e.GetDecision().UnpackCalls()) ||
			!slices.Equal(b.PersonIDs, e.GetRows().Table().PersonIDs) {
			t.Errorf("event %d became %s", i+1, lines[i])
		}
	}
}

func TestFiltersLoseNothing(t *testing.T) {
	view := story(t)
	for _, date := range []*input.Day{nil, new(input.Undated), new(logtest.Day(3))} {
		for typ := eventlog.TypePeople; typ <= eventlog.TypeSignature; typ++ {
			var got, want []uint64
			for r, err := range export.Events(t.Context(), view, export.Filter{Date: date, Types: []eventlog.Type{typ}}) {
				got = append(got, logtest.Must(r, err).Seq)
			}
			for i, e := range storyEvents {
				if e.Type() == typ && (date == nil || e.Day() == *date) {
					want = append(want, uint64(i+1))
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s of %v: got %v, want %v", typ, date, got, want)
			}
		}
	}
}

func TestTheCSVHasEveryIteration(t *testing.T) {
	view := story(t)
	var out bytes.Buffer
	check(t, export.Iterations(t.Context(), &out, view, nil))
	rows := logtest.Must(csv.NewReader(&out).ReadAll())[1:]
	for _, e := range storyEvents {
		it := e.GetIteration()
		for i, delta := range it.UnpackDelta() {
			got := slices.Concat(rows[0][:1], rows[0][2:3], rows[0][5:])
			if want := fmt.Sprint(e.Day(), it.GetNumber(), it.GetV()[i], delta, it.GetXhat()[i]); strings.Join(got, " ") != want {
				t.Fatalf("got %v, want %s", rows[0], want)
			}
			rows = rows[1:]
		}
	}
	if len(rows) > 0 {
		t.Errorf("%d rows too many", len(rows))
	}
}

func TestEveryEventCanBeShown(t *testing.T) {
	view := story(t)
	for r, err := range export.Events(t.Context(), view, export.Filter{}) {
		var out strings.Builder
		check(t, export.Show(&out, view, logtest.Must(r, err)))
		if want := fmt.Sprintf("event %d: %s, ", r.Seq, r.Type()); !strings.HasPrefix(out.String(), want) || r.GetDecision() != nil && !strings.Contains(out.String(), "\np7,") {
			t.Error(out.String())
		}
	}
}

func TestAStudyWarnsOfSettingsThatChanged(t *testing.T) {
	view := story(t)
	if s := logtest.Must(export.WriteStudy(t.TempDir(), view)); !strings.Contains(strings.Join(warning.Texts(s.Warnings), "\n"), "other settings for 2026-03-02") {
		t.Error(s.Warnings)
	}
}

func standingCalls(view eventlog.View) (rounds []calls.Round) {
	for round, err := range cohort.Calls(view, cohort.Decided(view)) {
		round.Revision = 0
		rounds = append(rounds, logtest.Must(round, err))
	}
	return rounds
}

func TestAnExportedStudyGivesTheSameCalls(t *testing.T) {
	site := logtest.NewSite(t)
	site.Send(logtest.Results(2, 7))
	site.Do(stages.Submission{Retract: site.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,r4,positive"))})
	// A round that still waits, a result without a pool, a move to another
	// family, pools for one date, ids that look like formulas and are not listed.
	site.Send(logtest.Table(input.Results, "date,pool,result 2026-03-03,r4,positive 2026-03-02,zz,positive"))
	site.Send(logtest.Table(input.People, "date,person,family 2026-03-04,p20,f3"), logtest.Results(4, 7, 20))
	site.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-05,=a,=1+1 2026-03-05,=a,007 2026-03-05,b,p7"),
		logtest.Table(input.Results, "date,pool,result 2026-03-05,=a,negative 2026-03-05,b,invalid"))
	settings := input.DefaultSettings()
	settings.CtCutoff, settings.Decoder = 34.5, "bp"
	site.Do(stages.Submission{Settings: &settings})
	view, dir := logtest.View(t, site.Close()), t.TempDir()

	exported := logtest.Must(export.WriteStudy(dir, view))
	tables, _, err := study.Read(t.Context(), dir, table.Options{})
	check(t, err)
	fresh := logtest.Must(offline.Scratch(offline.Config{Plugins: logtest.Plugins("")}))
	defer fresh.Close()
	logtest.Must(fresh.Submit(t.Context(), stages.Submission{Settings: &exported.Settings, Tables: tables, Mode: stages.Update, Strict: true, CloseAll: true}))
	check(t, fresh.Wait(t.Context()))
	if got, want := standingCalls(fresh.Log.View()), standingCalls(view); len(want) != 3 || !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
	if unused := logtest.Must(os.ReadFile(filepath.Join(dir, "unused", "results.csv"))); string(unused) != "date,pool,result,ct\n2026-03-02,zz,positive,\n2026-03-03,r4,positive,\n" {
		t.Errorf("the unused results are %q", unused)
	}
	if _, err := export.WriteStudy(dir, view); err == nil {
		t.Error("the study was overwritten")
	}
}
