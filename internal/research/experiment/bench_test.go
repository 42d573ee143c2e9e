package experiment

import (
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/plugins/builtin"
)

// BenchmarkRound times a round of the success experiment, the paper's setting
// for its timing, from the inputs to the scores.
func BenchmarkRound(b *testing.B) {
	e := All()[slices.IndexFunc(All(), func(e Experiment) bool { return e.Name == "success" })]
	c := e.Defaults
	c.Denoisers, c.Decoders, c.Baselines, c.Pools = []string{"ct", "seir"}, []string{"gamp"}, []string{"bpcg", "nbp"}, []int{150}
	var err error
	if c.Plugins.Source, err = builtin.Source(""); err != nil {
		b.Fatal(err)
	}
	r := &Result{Config: c, of: e}
	setups, err := r.layOut()
	if err != nil {
		b.Fatal(err)
	}
	studies := make([]*Study, c.Seeds)
	for k := range studies {
		if studies[k], err = setups[0].study(c.Seed + uint64(k)); err != nil {
			b.Fatal(err)
		}
	}
	for _, row := range r.Rows {
		b.Run(row.Method, func(b *testing.B) {
			for b.Loop() {
				for k, study := range studies {
					if _, err := r.trial(row.Condition, c.Seed+uint64(k)).run(b.Context(), study); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*c.Seeds*c.Days), "ms/round")
		})
	}
}
