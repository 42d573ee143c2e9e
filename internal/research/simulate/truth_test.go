package simulate_test

import (
	"math"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

func TestALabMadeFromTheTruthReadsTheOutbreaksLoads(t *testing.T) {
	config := simulate.DefaultConfig()
	config.People, config.Days, config.Loads, config.Prevalence = 200, 5, true, 0.08
	outbreak, err := simulate.NewOutbreak(config)
	if err != nil {
		t.Fatal(err)
	}
	truth, err := outbreak.Truth(simulate.FirstTestDay, outbreak.LastTestDay())
	if err != nil {
		t.Fatal(err)
	}
	lab, err := simulate.NewLab(truth, simulate.Assay{})
	if err != nil {
		t.Fatal(err)
	}
	strong := 0
	for row := range truth.Rows() {
		want := outbreak.Loads(row.Date)[row.Person]
		if math.Abs(float64(row.Ct.Value)-want) > 0.006 {
			t.Errorf("%+v should have Ct %g", row, want)
		}
		if want > 30 {
			continue // chance decides how many of so few copies are caught
		}
		strong++
		test, err := lab.Retest([]string{row.Person}, row.Date)
		if err != nil || math.Abs(float64(test.Row(0).Ct.Value)-want) > 0.011 {
			t.Errorf("a lab without scatter reads %+v (%v) for Ct %g", test, err, want)
		}
	}
	if strong == 0 {
		t.Error("the truth has no strong sample")
	}
}
