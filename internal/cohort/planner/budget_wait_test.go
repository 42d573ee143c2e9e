package planner_test

import (
	"fmt"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// A few people have so high a risk that by value alone they would get every sample.
func TestNobodyIsForgotten(t *testing.T) {
	const people, atRisk = 30, 16
	for _, c := range []struct {
		testDays       string
		samplesPerWeek int
	}{{"mon-fri", 15}, {"mon", 14}, {"fri", 14}, {"fri", 11}, {"wed,sun", 8}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			s := site{logtest.EmptySite(t), t, host.New(logtest.Plugins(""))}
			t.Cleanup(s.plugins.Close)
			settings := input.DefaultSettings()
			settings.Denoiser, settings.SamplesPerWeek = "bernoulli", c.samplesPerWeek
			err := settings.TestDays.Set(c.testDays)
			if err != nil {
				t.Fatal(err)
			}
			list, lastSample := "person,risk", map[string]input.Day{}
			for i := range people {
				person := fmt.Sprint("p", i)
				list += fmt.Sprintf(" %s,%g", person, map[bool]float64{true: 0.03, false: 0.0001}[i < atRisk])
				lastSample[person] = firstMonday
			}
			s.Do(stages.Submission{Settings: &settings, Tables: []*input.Table{logtest.Table(input.People, list)}})

			// Everybody may fall due on one day, and the last of them then waits for one turn more, and for a test day.
			turn := 7 * (people + c.samplesPerWeek - 1) / c.samplesPerWeek
			most := input.Day(sampling.LongestWait(people, c.samplesPerWeek) + turn + 7)
			for date := firstMonday; date < firstMonday+3*most; date++ {
				if !settings.TestDays.Has(date) {
					continue
				}
				for person, last := range lastSample {
					if date-last > most {
						t.Fatalf("on %s, %s has waited for %d days, and %d are the most", date, person, date-last, most)
					}
				}
				plan := s.plan(planner.Request{Date: date})
				s.Send(plan.Table)
				for _, person := range plan.Table.PersonIDs {
					lastSample[person] = date
				}
			}
		})
	}
}
