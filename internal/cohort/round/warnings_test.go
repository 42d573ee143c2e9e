package round_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

func TestTheSubjectsOfLoggedWarningsAreFoundAgain(t *testing.T) {
	for decoder, aboutLoneWell := range map[string]warning.Code{"bp 1": warning.UnexplainedPool, "levels 1": warning.Contradiction, "levels 2": warning.StrayPool} {
		s, settings := logtest.NewSite(t), input.DefaultSettings()
		settings.Denoiser = "bernoulli"
		settings.Decoder, settings.DecoderVersion, _ = strings.Cut(decoder, " ")
		s.Do(stages.Submission{Settings: &settings})
		s.Send(logtest.Table(input.Samples, "date,person,state 2026-03-02,p25,missing"), logtest.Results(2))
		// Row 1 is strongly positive, although every column and diagonal is negative.
		s.Send(logtest.Table(input.Results, "date,pool,result,ct 2026-03-02,r1,positive,21 2026-03-02,r4,invalid,"))

		view := s.Log.View()
		d := logtest.Must(cohort.ReadDecision(view, cohort.Outcome(view, logtest.Day(2)).Seq))
		r, _, err := round.RebuildDecision(view, d)
		if err != nil {
			t.Fatal(err)
		}
		warnings := logtest.Must(r.WarningsOf(t.Context(), view, d))
		if logged := round.LoggedWarnings(d.Date, d.Decision); !slices.Equal(warning.Texts(warnings), warning.Texts(logged)) {
			t.Errorf("%s: got the texts %q, but the log has %q", decoder, warning.Texts(warnings), warning.Texts(logged))
		}
		day := []input.Day{logtest.Day(2)}
		for code, want := range map[warning.Code]warning.Subjects{
			warning.NoSample:       {Dates: day, People: []string{"p25"}},
			warning.InvalidResults: {Dates: day, Pools: []string{"r4"}},
			aboutLoneWell:          {Dates: day, Pools: []string{"r1"}},
		} {
			at := slices.IndexFunc(warnings, func(w warning.Warning) bool { return w.Code == code })
			if at < 0 || !reflect.DeepEqual(warnings[at].Subjects, want) {
				t.Errorf("%s: want %s about %+v, got %+v", decoder, code, want, warnings)
			}
		}
	}
}
