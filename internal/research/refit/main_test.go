package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/programme"
)

// toyProgramme stands in for gtpipe. It needs fewest tests at poolLoad = 2 and poolSize = 8, and
// poolSize matters only with --no-cts. The seed adds far more tests than either constant.
// On a budget, each unit of delay lets one more of 100 infections happen.
const toyProgramme = `package main

import ("fmt"; "os"; "slices"; "strconv")

//refit:try 0.5 2 3
const poolLoad = 1.0

const (
	//refit:try 4 16 --no-cts
	poolSize = 8
	unused = 5 //refit:try 6
	delay = 20 //refit:try 30 10 budget --tests-per-week 150
)

func main() {
	if slices.Equal(os.Args[2:5], []string{"budget", "--tests-per-week", "150"}) {
		const run = "{\"unscreened\": 100, \"infected\": %d}"
		fmt.Printf("{\"rows\": [{\"counts\": {\"unscreened\": 300}, \"runs\": ["+run+","+run+","+run+"]}]}", delay, delay+15, delay+30)
		return
	}
	seed, _ := strconv.Atoi(os.Args[slices.Index(os.Args, "--seed")+1])
	tests := 1000*(seed-1000) + int((poolLoad/4-0.5)*(poolLoad/4-0.5)*1600)
	if slices.Contains(os.Args, "--no-cts") {
		tests += (poolSize - 8) * (poolSize - 8)
	}
	fmt.Printf("{\"rows\": [{}, {\"counts\": {\"samples\": 10000, \"tests\": %d}}]}", tests)
}
`

func TestRefitBuildsEachValueAndLeavesTheSourceAlone(t *testing.T) {
	root := t.TempDir()
	source := filepath.Join(root, "cmd", "gtpipe", "main.go")
	for _, err := range []error{
		os.MkdirAll(filepath.Dir(source), 0o700),
		os.WriteFile(source, []byte(toyProgramme), 0o600),
		os.WriteFile(filepath.Join(root, "go.mod"), []byte("module toy\n\ngo 1.22\n"), 0o600),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	err := run(t.Context(), root, []string{"--seeds", "3", "main"}, &out)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"2.0     20.00    -1.00 ± 0.00", "move to 2.0\n", "16     21.64    +0.64 ± 0.00", "keep 8:", "not tested:",
		"30     55.00   -10.00 ± 0.00", "10     75.00   +10.00 ± 0.00", "move to 10\n",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is missing from:\n%s", want, &out)
		}
	}
	after, err := os.ReadFile(source)
	if err != nil || string(after) != toyProgramme {
		t.Errorf("the source changed: %v", err)
	}
	for args, want := range map[string]string{"--seed 1": "kept for reported figures", "--seeds 1": "at least 2", "pool": "is called pool;"} {
		err = run(t.Context(), root, strings.Fields(args), &out)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, not %q", args, err, want)
		}
	}
}

func TestAFaultyDirectiveIsRefusedWithItsLine(t *testing.T) {
	for source, want := range map[string]string{
		"//refit:try 1 2\nvar a = 1":         "one constant",
		"//refit:try 1 2\nconst a, b = 1, 2": "one constant",
		"//refit:try 1 2\n\nconst a = 1":     "one constant",
		"//refit:try 1 2\nconst a = 1 + 1":   "a plain number",
		"//refit:try 1.5\nconst a = 1":       "is an integer",
		"//refit:try low\nconst a = 1":       "neither a number nor a flag",
		"//refit:try --no-cts\nconst a = 1":  "give the values",
		"//refit:try budget\nconst a = 1":    "give the values",
		"// refit:try 1 2\nconst a = 1":      "must start with",
	} {
		_, err := parseConstants("p.go", []byte("package p\n"+source))
		if err == nil || !strings.HasPrefix(err.Error(), "p.go:2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, not %q", source, err, want)
		}
	}
}

func TestEveryDirectiveOfTheProjectCanBeRead(t *testing.T) {
	var out strings.Builder
	err := run(t.Context(), "../../..", []string{"--list"}, &out)
	if err != nil || !strings.Contains(out.String(), "kinetics.memory = 0.95, try ") {
		t.Errorf("got %v and:\n%s", err, &out)
	}
}

func TestOnlyAClearGainIsBetter(t *testing.T) {
	withTests := func(tests ...int) outcome {
		o := programmeOutcome{worths: usualWorths}
		for _, n := range tests {
			o.rows = append(o.rows, []programme.Row{{Counts: programme.Tally{Samples: 100, Tests: n}}})
		}
		return o
	}
	present, y := withTests(100, 200, 300, 400), usualWorths.yardstick()
	steady, noisy := y.compare(present, withTests(90, 191, 289, 390)), y.compare(present, withTests(70, 210, 270, 410))
	if !steady.better || noisy.better || noisy.change != -10 || math.Abs(noisy.standardError-20/math.Sqrt(3)) > 1e-9 {
		t.Errorf("a steady gain of 10 gives %+v, and a noisy one %+v", steady, noisy)
	}
	cost := usualWorths.cost(programme.Tally{Samples: 200, Tests: 40, Missed30: 1, Missed35: 3, Wrong: 1})
	if cost != (40+51+2*37+37)/2 {
		t.Errorf("the cost is %g", cost)
	}
}
