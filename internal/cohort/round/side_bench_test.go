package round_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// BenchmarkSideInputs puts together the side inputs of 100,000 people in classes, after a month and after a
// year. On each day 200 people have a positive home test, and 200 others are sent home.
func BenchmarkSideInputs(b *testing.B) {
	const people, daily, year = 100_000, 200, 365
	log := must(eventlog.Open(filepath.Join(b.TempDir(), "log"), eventlog.Options{Scratch: true}))
	defer log.Close()
	id := func(i int) string { return fmt.Sprintf("p%06d", i*7919%people) }
	list, tests := input.NewBuilder(input.People, "people"), input.NewBuilder(input.Status, "tests")
	for i := range people {
		groups := must(input.NewGroups(map[string]string{"class": fmt.Sprint(i / 25), "bus": fmt.Sprint(i / 50)}))
		must(0, list.Add(input.Row{Person: id(i), Group: fmt.Sprint(i % (people / 3)), Detail: input.Detail{Groups: groups}}))
	}
	sub := stages.Submission{Blind: true}
	for day := range year {
		sent := input.Action{Kind: input.SentHome, Date: logtest.Day(1) + input.Day(day)}
		for i := 2 * day * daily; i < 2*(day+1)*daily; i += 2 {
			must(0, tests.Add(input.Row{Date: sent.Date, Person: id(i), Result: input.Positive, Detail: input.Detail{Test: input.Antigen}}))
			sent.People = append(sent.People, id(i+1))
		}
		sub.Actions = append(sub.Actions, sent)
	}
	sub.Tables = []*input.Table{list.Table(), tests.Table()}
	must(stages.New(stages.Config{Log: log}).Ingest(b.Context(), sub))

	denoisers := map[string]*eventlog.Denoiser{"released": {UsesFamilies: true, UsesTests: true}, "all": asksForAll()}
	for _, day := range []input.Day{30, year} {
		for _, inputs := range []string{"released", "all"} {
			spec := specFor(1, denoisers[inputs])
			spec.Date += day
			spec.Denoiser.ContactDays = 14
			spec.Previous = dayBefore(spec)
			b.Run(fmt.Sprintf("day=%d/inputs=%s", int(day), inputs), func(b *testing.B) {
				for b.Loop() {
					_, _, err := round.Foresee(log.View(), spec, nil)
					must(0, err)
				}
			})
		}
	}
}

// dayBefore returns a round of the day before, by the same denoiser.
func dayBefore(spec round.Spec) *round.Carry {
	decision := &eventlog.Decision{Provenance: &eventlog.Provenance{Denoiser: spec.Denoiser}}
	return &round.Carry{Decision: &cohort.Decision{Date: spec.Date - 1, Decision: decision}}
}
