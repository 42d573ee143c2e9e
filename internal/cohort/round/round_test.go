package round_test

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/stages"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// TestAssembleByHand has a, c and d join b and e, who carry a state.
func TestAssembleByHand(t *testing.T) {
	files := map[input.Kind]string{
		input.People:   "person,family,risk a,,0.25 b,y, c,x, d,y, e,x, absent,x,",
		input.Contacts: "date,person_a,person_b,minutes 2026-03-01,b,e,1 2026-03-02,e,b,10 2026-03-02,a,b, 2026-03-02,b,e,30 2026-03-05,a,e,5",
		input.Status:   "date,person,result 2026-03-02,b,positive 2026-03-04,e,negative 2026-03-04,c,invalid 2026-03-05,c,positive",
		input.Samples:  "date,person 2026-03-01,b",
		input.Pools:    "pool,person A01,d A01,b A2,a A2,b A3,e A4,a",
		input.Results:  "date,pool,result,ct 2026-03-05,A1,,36 2026-03-05,A2,positive, 2026-03-05,A3,invalid,",
	}
	log := must(eventlog.Open(filepath.Join(t.TempDir(), "log"), eventlog.Options{Scratch: true}))
	defer log.Close()
	var sub stages.Submission
	for _, kind := range input.Kinds() {
		read, _, err := table.Read(t.Context(), strings.NewReader(strings.ReplaceAll(files[kind], " ", "\n")), "", kind, table.Options{})
		sub.Tables = append(sub.Tables, must(read, err))
	}
	must(stages.New(stages.Config{Log: log}).Ingest(t.Context(), sub))

	date := must(input.ParseDay("2026-03-05"))
	denoiser := &eventlog.Denoiser{Name: "any", UsesFamilies: true, UsesRisk: true, UsesContacts: true, UsesTests: true}
	spec := round.Spec{Date: date, Settings: input.DefaultSettings(), Denoiser: denoiser, Previous: &round.Carry{
		Decision: &cohort.Decision{Date: date - 3, People: []string{"b", "e"}, Decision: &eventlog.Decision{Provenance: &eventlog.Provenance{Denoiser: denoiser}}},
		State:    &eventlog.State{Width: 2, PerPerson: []float32{1, 2, 3, 4}},
	}}
	spec.Settings.CtCutoff = 35
	r := must(round.Assemble(log.View(), spec, must(cohort.ReadPools(log.View(), date))))

	side := &sdk.Round{
		People: 5, Family: []int32{-1, 0, 1, 0, 1}, Risk: []float32{0.25, -1, -1, -1, -1},
		Days: []sdk.Day{
			{Ago: 3, Contacts: sdk.Contacts{A: []uint32{0, 1, 1}, B: []uint32{1, 4, 4}, Minutes: []float32{20, 10, 30}}},
			{Ago: 1, Negative: []uint32{4}},
		},
		Elapsed: 3, State: sdk.State{Width: 2, PerPerson: []float32{0, 0, 1, 2, 0, 0, 0, 0, 3, 4}, Joined: []uint32{0, 2, 3}},
		FalsePositive: 0.001, FalseNegative: 0.02, Params: sdk.Params{},
	}
	if !reflect.DeepEqual(r.Side, side) {
		t.Errorf("the side information is\n%+v, want\n%+v", r.Side, side)
	}
	problem := decoder.Problem{
		People: 5, Start: []uint32{0, 2, 4, 5}, Members: []uint32{1, 3, 0, 1, 2}, Positive: []bool{false, true, true},
		FalsePositive: 0.001, FalseNegative: 0.02,
	}
	problem.Ct, problem.Assay = []float32{0, 0, 0}, levels.Assay{Limit: 38.5, Scatter: 0.8, Cutoff: 35}
	if !reflect.DeepEqual(r.Problem, problem) {
		t.Errorf("the tests are\n%+v, want\n%+v", r.Problem, problem)
	}
	if len(r.Warnings) != 2 || !strings.HasSuffix(r.Warnings[0].Text, "A4") || !strings.HasSuffix(r.Warnings[1].Text, "A3") {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}
