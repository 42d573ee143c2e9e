package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

var arrivalOrders = flag.Int("orders", 4, "how many orders TestArrivalDoesNotMatter tries")

// scatter cuts each kind's rows into pieces that straddle dates and pools,
// repeats some of them, and shuffles all.
func scatter(files []labFile, random *rand.Rand) []labFile {
	var pieces []labFile
	for _, kind := range input.Kinds() {
		var header string
		var lines []string
		for _, f := range files {
			if f.kind == kind {
				all := slices.Collect(strings.Lines(f.csv))
				header, lines = all[0], append(lines, all[1:]...)
			}
		}
		if random.IntN(2) == 0 {
			random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		}
		for most := 1 + len(lines)/(1+random.IntN(3)); len(lines) > 0; {
			n := min(1+random.IntN(most), len(lines))
			piece := labFile{kind: kind, csv: header + strings.Join(lines[:n], "")}
			pieces, lines = append(pieces, slices.Repeat([]labFile{piece}, 1+random.IntN(4)/3)...), lines[n:]
		}
	}
	random.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
	return pieces
}

var revisionColumn = regexp.MustCompile(`(?m),\d+$`)

func TestArrivalDoesNotMatter(t *testing.T) {
	study := smallLabStudy(t, 120, 5)
	want, _ := study.run(t)
	s, revised := startServe(t, t.TempDir()), 0
	for seed := range *arrivalOrders {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		c := s.Create(fmt.Sprint("seed", seed), "{}")
		for _, piece := range scatter(study.files, random) {
			c.Post(fmt.Sprint(piece.path(), "?wait=", random.IntN(2) == 0), piece.csv)
		}
		got := c.Get(settledCalls).Body
		if revisionColumn.ReplaceAllString(got, "") != revisionColumn.ReplaceAllString(want, "") {
			t.Errorf("seed %d: the calls differ from those of run", seed)
		}
		if got != want {
			revised++
		}
	}
	if t.Logf("%d orders, %d of them with revisions", *arrivalOrders, revised); revised == 0 {
		t.Error("no order led to a revision, so the test shows little")
	}
}
