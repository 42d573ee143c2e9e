package study

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

var trials = flag.Int("trials", 400, "plates that TestNoNegativeWithoutEvidence spoils")

// lab makes up a manifest and an export, and keeps the truth about them.
type lab struct {
	*rand.Rand
	// harm is the chance of each thing going wrong.
	harm             float64
	manifest, export strings.Builder
	options          [][2]string
	// members are those who reached each pool, and cleared the pools that are truly negative.
	members map[string][]string
	cleared map[string]bool
}

func (l *lab) fails() bool { return l.Float64() < l.harm }

func (l *lab) oneOf(list ...string) string { return list[l.IntN(len(list))] }

// name gives a usual name, or one that no list can have.
func (l *lab) name(usual ...string) string {
	if l.IntN(2) == 0 {
		return l.oneOf(usual...)
	}
	return l.oneOf("Zq", "Kx", "Wj") + l.oneOf("ab", "ut", "ol", "yr") + l.oneOf("ix", "an", "eb", "uf")
}

func (l *lab) declare(option, value string) { l.options = append(l.options, [2]string{option, value}) }

func (l *lab) ct(amplified bool) string {
	if !amplified {
		return "Undetermined"
	}
	return fmt.Sprintf("%.1f", 22+10*l.Float64())
}

func (l *lab) writeManifest(pools int) {
	filler, across := l.oneOf("EMPTY", "blank", "n/a", "---", "NOREAD", "", "QQQ", "0000"), l.IntN(2) == 0
	fmt.Fprintln(&l.manifest, map[bool]string{true: "Pool,Barcode 1,Status 1,Barcode 2,Status 2,Barcode 3,Status 3,Barcode 4,Status 4", false: "Pool,Sample,Status"}[across])
	if filler == "QQQ" || filler == "0000" {
		l.declare("empty-slot", filler) // in one slot alone, nothing tells it from a person
	}
	for p := range pools {
		pool := fmt.Sprint("P", p+1)
		var slots []string
		for s := range 4 {
			person, status := fmt.Sprint("a", 4*p+s), "OK"
			switch unused, spilt := l.fails(), l.fails(); {
			case s > 0 && unused:
				person = filler
			case s > 0 && spilt:
				status = l.oneOf("Clot detected", "E17", "Not enough liquid", "FAILED", "übersprungen")
			default:
				l.members[pool] = append(l.members[pool], person)
			}
			slots = append(slots, person+","+status)
		}
		fmt.Fprintln(&l.manifest, pool+","+strings.Join(slots, map[bool]string{true: ",", false: "\n" + pool + ","}[across]))
	}
}

// assay names the channels and controls.
type assay struct {
	targets                      []string
	internal, negative, positive string
	// Only what is declared can be missed once it is dropped altogether.
	declared bool
}

func (l *lab) chooseAssay() assay {
	a := assay{targets: []string{"N1", "N2"}[:1+l.IntN(2)], declared: l.IntN(2) == 0}
	a.internal = l.name("RP", "MS2", "IC")
	a.negative = l.name("NTC", "HSC", "NC1")
	a.positive = l.name("PC", "Positive control", "POS")
	a.positive += strings.Repeat("z", strings.Count(a.negative, a.positive))
	l.declare("target", strings.Join(a.targets, ","))
	if a.declared {
		l.declare("internal-control", a.internal)
		l.declare("negative-control", a.negative)
		l.declare("positive-control", a.positive)
	}
	return a
}

// writePlate writes the pools from first to last, with their controls.
func (l *lab) writePlate(a assay, plate string, first, last int) {
	well := 0
	row := func(sample, target, ct string, omitted bool) {
		fmt.Fprintf(&l.export, "%sA%d,%t,%s,%s,UNKNOWN,%s\n", plate, well, omitted, sample, target, ct)
	}
	dirty, dead, allInhibited := l.fails(), l.fails(), l.fails()
	for p := first; p < last; p++ {
		well++
		pool, infected, inhibited := fmt.Sprint("P", p+1), l.IntN(4) == 0, allInhibited || l.fails()
		l.cleared[pool] = !infected && !inhibited && !dirty && !dead
		shows := l.IntN(len(a.targets))
		for i, target := range a.targets {
			if p == first || !l.fails() {
				row(pool, target, l.ct(infected && i == shows && !dead && !inhibited), l.fails())
			}
		}
		if p == first || !l.fails() {
			row(pool, a.internal, l.ct(!inhibited), l.fails())
		}
	}
	for _, control := range []struct {
		name      string
		amplified bool
	}{{a.negative, dirty}, {a.positive, !dead}} {
		well++
		omitted := l.fails()
		for _, target := range a.targets[:map[bool]int{true: 0, false: len(a.targets)}[a.declared && l.fails()]] {
			row(control.name, target, l.ct(control.amplified), omitted)
		}
	}
}

func newLab(seed uint64, harm float64) (*lab, assay) {
	l := &lab{Rand: rand.New(rand.NewPCG(seed, 1)), harm: harm, members: map[string][]string{}, cleared: map[string]bool{}}
	a, perPlate, plates, column := l.chooseAssay(), 2+l.IntN(7), 1+l.IntN(2), l.IntN(2) == 0
	l.writeManifest(perPlate * plates)
	for p := range plates {
		const header = "Well Position,Omit,Sample Name,Target Name,Task,CT\n"
		plate := ""
		if column {
			plate = fmt.Sprintf("X%d,", p)
		}
		if p == 0 || !column {
			l.export.WriteString(map[bool]string{true: "Plate,"}[column] + header)
		}
		l.writePlate(a, plate, p*perPlate, (p+1)*perPlate)
	}
	return l, a
}

// negatives reads the lab's files, and returns the members of each negative pool.
func (l *lab) negatives(t *testing.T) (map[string][]string, error) {
	t.Helper()
	var opts table.Options
	for _, option := range l.options {
		if err := opts.Set(option[0], option[1]); err != nil {
			t.Fatal(err)
		}
	}
	tables, _, err := Read(t.Context(), folder(t, map[string]string{"pools.csv": l.manifest.String(), "results.csv": l.export.String()}), opts)
	if err != nil {
		return nil, err
	}
	negatives := map[string][]string{}
	for result := range tables[1].Rows() {
		for member := range tables[0].Rows() {
			if result.Result == input.Negative && member.Group == result.Group {
				negatives[result.Group] = append(negatives[result.Group], member.Person)
			}
		}
	}
	return negatives, nil
}

// TestNoNegativeWithoutEvidence renames, drops, omits and fails the controls,
// channels and slots of good plates and manifests.
func TestNoNegativeWithoutEvidence(t *testing.T) {
	given, refused := 0, 0
	for seed := range uint64(*trials) {
		l, _ := newLab(seed, []float64{0.03, 0.1, 0.3}[seed%3])
		negatives, err := l.negatives(t)
		if errors.As(err, new(*input.Error)) {
			refused++
		} else if err != nil {
			t.Fatal(err)
		}
		for pool, members := range negatives {
			if given++; !l.cleared[pool] || !slices.Equal(members, l.members[pool]) {
				t.Fatalf("seed %d: %s is negative for %v; in truth it is cleared: %t, for %v\n%v\n%s\n%s",
					seed, pool, members, l.cleared[pool], l.members[pool], l.options, &l.manifest, &l.export)
			}
		}
	}
	if t.Logf("%d negatives, and %d of %d studies refused", given, refused, *trials); given < *trials || refused > *trials/20 {
		t.Error("too little was read for the test to mean anything")
	}
}

// TestGoodPlatesKeepTheirNegatives holds the other side: with nothing wrong,
// only a positive control whose name says nothing needs to be declared.
func TestGoodPlatesKeepTheirNegatives(t *testing.T) {
	for seed := range uint64(*trials / 4) {
		l, a := newLab(seed, 0)
		if !a.declared && !strings.HasPrefix(a.positive, "P") {
			l.declare("positive-control", a.positive)
		}
		negatives, err := l.negatives(t)
		for pool, cleared := range l.cleared {
			if err != nil || cleared != (negatives[pool] != nil) {
				t.Fatalf("seed %d: %s is cleared: %t, but the negatives are %v (%v)\n%v\n%s", seed, pool, cleared, negatives, err, l.options, &l.export)
			}
		}
	}
}

func TestSeveralFilesOfAKind(t *testing.T) {
	tables, _, err := Read(t.Context(), folder(t, map[string]string{
		"results_a.csv": "pool,result,ct\nP1,invalid,\nP2,positive,31\nP3,negative,\n", "results b.csv": "pool,result,ct\nP1,negative,\nP2,positive,29\nP3,invalid,\n",
		"results_old.csv": "pool,result\nP1,positive\n",
	}), table.Options{})
	var got strings.Builder
	if err != nil || table.Write(&got, tables[0]) != nil || got.String() != "pool,result,ct\nP1,negative,\nP2,positive,29\nP3,negative,\n" {
		t.Errorf("got %q, %v", &got, err)
	}
	for want, files := range map[string]map[string]string{
		"negative here but positive in results_1.csv": {"results_1.csv": "pool,ct\nP1,20\n", "results_2.csv": "pool,ct\nP1,0\n"},
		"other members in pools_1.csv":                {"pools_1.csv": "pool,person\nP1,a\n", "pools_2.csv": "pool,person\nP1,b\n"},
	} {
		if _, _, err := Read(t.Context(), folder(t, files), table.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
