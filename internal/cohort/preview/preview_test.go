package preview_test

import (
	"reflect"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/preview"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

func TestAPreviewSaysWhatSavingDoesToLaterRounds(t *testing.T) {
	tests := func(result string) *input.Table {
		return logtest.Table(input.Status, "sample_date,person,result 2026-03-03,p13,"+result+" 2026-03-03,p14,"+result)
	}
	for _, correction := range []*input.Table{logtest.Results(3, 7, 18, 15), tests("negative")} {
		s := logtest.NewSite(t)
		// The pools of the 4th fit several stories, so the round before counts.
		for day, infected := range [][]int{{7}, {7, 13}, {7, 13, 14, 19, 20}, {7, 13}} {
			s.Send(logtest.Results(2+day, infected...))
		}
		s.Send(tests("positive"))
		tried := s.Submit(stages.Submission{Tables: []*input.Table{correction}, DryRun: true})
		draft := cohort.NewDraft(s.Log.View())
		for date, table := range tried.Batches[0].After {
			draft.Set(date, table)
		}
		batch := check(t, s, draft, stages.Submission{Tables: []*input.Table{correction}})
		check(t, s, cohort.DraftRetraction(s.Log.View(), batch), stages.Submission{Retract: batch})
	}
}

// check compares the preview of a correction with what its submission does, and returns any batch of that.
func check(t *testing.T, s *logtest.Site, draft *cohort.Draft, sub stages.Submission) uint64 {
	t.Helper()
	plugins := host.New(logtest.Plugins(""))
	defer plugins.Close()
	before := s.Log.View()
	rounds := logtest.Must(preview.Calls(t.Context(), draft, plugins))
	batch := s.Do(sub)

	later := 0
	for k, r := range rounds {
		was := logtest.Must(cohort.ReadDecision(before, cohort.Outcome(before, r.Date).Seq))
		is := logtest.Must(cohort.ReadDecision(s.Log.View(), cohort.Outcome(s.Log.View(), r.Date).Seq))
		want := preview.Round{Date: logtest.Day(3) + input.Day(k), Corrected: k == 0, Later: 2 - k, Changes: append([]cohort.Change{}, cohort.Changes(was, is)...)}
		if !reflect.DeepEqual(r, want) {
			t.Errorf("the preview has %+v, and saving gave %+v", r, want)
		}
		later += min(k, 1) * len(r.Changes)
	}
	if len(rounds) != 3 || later == 0 {
		t.Errorf("%d rounds are shown, with %d changes in the later ones", len(rounds), later)
	}
	return batch
}
