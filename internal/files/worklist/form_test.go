package worklist

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// pairs makes pools from "pool:person" words.
func pairs(t *testing.T, list string) *input.Table {
	t.Helper()
	b := input.NewBuilder(input.Pools, "")
	for pair := range strings.FieldsSeq(list) {
		pool, person, _ := strings.Cut(pair, ":")
		if err := b.Add(input.Row{Group: pool, Person: person}); err != nil {
			t.Fatal(err)
		}
	}
	return b.Table()
}

func benchOf(t *testing.T, form string, bench Bench) Bench {
	t.Helper()
	if err := bench.Form.Set(form); err != nil {
		t.Fatal(err)
	}
	return bench
}

// The sample is the 14th, though alone, and its pool follows two earlier ones.
func TestForms(t *testing.T) {
	places := Places{Samples: strings.Fields("a b c d e f g h i j k l m s7"), Earlier: []string{"x", "w1"}}
	for form, want := range map[string]string{
		"plain":     "samples-1,B2,pools-1,A3,s7,w2,12.5\n",
		"opentrons": "nest_96_wellplate_2ml_deep,2,B2,1,nest_96_wellplate_2ml_deep,1,A3,12.5\n",
		"echo":      "samples-1,A14,pools-1,A3,12500,s7\r\n",
		"tecan":     "A;samples-1;;;10;;12.5;;;;\r\nD;pools-1;;;17;;12.5;;;;\r\nW;\r\n",
	} {
		plan, err := NewPlan(pairs(t, "w2:s7"), places, benchOf(t, form, Bench{Volume: 12.5}))
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		if err := plan.Parts()[0].Write(&out); err != nil || !strings.HasSuffix(out.String(), want) {
			t.Errorf("%s: got %q, %v; want it to end with %q", form, &out, err, want)
		}
	}
}

func TestImpossibleVolumes(t *testing.T) {
	for want, bench := range map[string]Bench{
		"would hold 2200 µL": benchOf(t, "tecan", Bench{Volume: 1100}),
		"in a well of 90":    {Volume: 50, Capacity: 90},
		"whole drops":        benchOf(t, "echo", Bench{Volume: 0.011}),
		"plates of 96":       benchOf(t, "echo", Bench{Size: Wells96}),
		"takes 1 µL":         benchOf(t, "opentrons", Bench{Volume: 0.5}),
	} {
		if _, err := NewPlan(pairs(t, "w1:a w1:b"), Places{}, bench); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if plan, err := NewPlan(pairs(t, "w1:a w1:b w1:c"), Places{}, Bench{Size: Wells384}); err != nil || plan.Volume != 33 {
		t.Errorf("got %+v, %v; want the volume lowered to fit the well", plan, err)
	}
}

func TestFullDeckStartsAnotherPart(t *testing.T) {
	var list strings.Builder
	for i := range 6 * 96 {
		fmt.Fprintf(&list, "w%d:s%d ", i%90, i)
	}
	plan, err := NewPlan(pairs(t, list.String()), Places{}, benchOf(t, "opentrons", Bench{}))
	if err != nil {
		t.Fatal(err)
	}
	parts := plan.Parts()
	if len(parts) != 2 || len(parts[0].transfers) != 5*96 || fmt.Sprint(parts[1].Deck, len(parts[1].transfers)) != "[pools-1 samples-6] 96" {
		t.Errorf("got %d parts, the last on %v", len(parts), parts[len(parts)-1].Deck)
	}
}

func TestFollowUpPoolsMoveNoOthers(t *testing.T) {
	got, err := Assign([]string{"w1", "B2", "A1"}, Wells96)
	if want := "map[A1:{1 A1} B2:{1 B2} w1:{1 A2}]"; err != nil || fmt.Sprint(got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
}

func TestNoPoolsGiveAnEmptyWorklist(t *testing.T) {
	plan, err := NewPlan(nil, Places{}, Bench{})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := plan.Parts()[0].Write(&out); err != nil || strings.Count(out.String(), "\n") != 1 {
		t.Errorf("got %q, %v; want the header alone", &out, err)
	}
}
