package replay_test

import (
	"reflect"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// week runs four rounds, in the last of which a pool is wrongly negative, so
// that the calls depend on what the denoiser carries.
func week(t *testing.T, settings input.Settings) eventlog.View {
	site := logtest.NewSite(t)
	site.Do(stages.Submission{Settings: &settings})
	site.Send(logtest.Results(2, 7), logtest.Table(input.Status, "date,person,result 2026-03-04,p13,negative"))
	site.Send(logtest.Results(3, 7, 20))
	site.Send(logtest.Results(4, 7, 8, 20, 21))
	site.Send(logtest.Results(5, 7, 8, 20, 21))
	site.Send(logtest.Table(input.Results, "date,pool,result 2026-03-05,r4,negative"))
	return logtest.View(t, site.Close())
}

func TestWhatIfAgreesWithARealRun(t *testing.T) {
	base := input.DefaultSettings()
	base.Denoiser = "ct"
	logged := week(t, base)
	for name, change := range map[string]func(*input.Settings){
		"denoiser":  func(s *input.Settings) { s.Denoiser = "seir" },
		"decoder":   func(s *input.Settings) { s.Decoder = "coma" },
		"parameter": func(s *input.Settings) { s.Params, s.RetestThreshold = map[string]float64{"carry": 0}, 1e-9 },
		"rates":     func(s *input.Settings) { s.FalseNegative, s.FalsePositive = 0.4, 0.3 },
		"cutoff":    func(s *input.Settings) { s.CtCutoff = 32.5 },
		"nothing":   func(*input.Settings) {},
	} {
		t.Run(name, func(t *testing.T) {
			settings := base
			change(&settings)
			actual := week(t, settings)
			alternative := replay.Alternative{Settings: func(input.Settings) (input.Settings, error) { return settings, nil }, ByName: name == "denoiser"}
			all := logtest.Must(replay.WhatIf(t.Context(), logged, logtest.Plugins(""), replay.Options{}, alternative))
			if len(all.Rounds) != 4 || (all.Changed == 0) != (name == "nothing") {
				t.Fatal(all)
			}
			for _, r := range all.Rounds {
				standing := func(view eventlog.View) *cohort.Decision {
					return logtest.Must(cohort.ReadDecision(view, cohort.Outcome(view, r.Date).Seq))
				}
				if want := append([]cohort.Change{}, cohort.Changes(standing(logged), standing(actual))...); !reflect.DeepEqual(r.Changes, want) {
					t.Errorf("%s: got %v, want %v", r.Date, r.Changes, want)
				}
			}
			one := logtest.Must(replay.WhatIf(t.Context(), logged, logtest.Plugins(""), replay.Options{Date: new(logtest.Day(4))}, alternative))
			if !reflect.DeepEqual(one.Rounds, all.Rounds[2:3]) {
				t.Errorf("one date gives\n%v\nand all give\n%v", one, all)
			}
		})
	}
}
