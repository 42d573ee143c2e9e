package worklist_test

import (
	"bytes"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
)

func series(prefix string, from, to int) (ids []string) {
	for i := to; i >= from; i-- {
		ids = append(ids, fmt.Sprint(prefix, i))
	}
	return ids
}

func TestAssign(t *testing.T) {
	for _, c := range []struct {
		ids  []string
		size worklist.Size
		want map[string]string
	}{
		{series("", 1, 100), 96, map[string]string{"1": "1 A1", "2": "1 A2", "13": "1 B1", "96": "1 H12", "97": "2 A1"}},
		{series("w", 0, 400), 384, map[string]string{"w0": "1 A1", "w24": "1 B1", "w383": "1 P24", "w384": "2 A1"}},
		{[]string{"H12", "B03", "A1", "extra"}, 96, map[string]string{"H12": "1 H12", "B03": "1 B3", "extra": "1 A2"}},
		{series("P", 1, 30), 384, map[string]string{"P1": "1 A1", "P30": "1 B6"}},
		{series("p", 1, 5), 96, map[string]string{"p1": "1 A1", "p5": "1 A5"}},
	} {
		got, err := worklist.Assign(c.ids, c.size)
		if err != nil {
			t.Fatal(err)
		}
		for id, want := range c.want {
			if at := fmt.Sprint(got[id].Plate, " ", got[id].Well); at != want {
				t.Errorf("%s is at %s, want %s", id, at, want)
			}
		}
		distinct := map[worklist.Position]bool{}
		for at := range maps.Values(got) {
			distinct[at] = true
		}
		if len(distinct) != len(c.ids) {
			t.Errorf("%d ids take %d wells", len(c.ids), len(distinct))
		}
	}
}

func TestAssignRefuses(t *testing.T) {
	for want, ids := range map[string][]string{"use plates of 384": {"A1", "K20"}, "same well": {"A1", "A01"}} {
		if _, err := worklist.Assign(ids, worklist.Wells96); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", ids, err, want)
		}
	}
	if _, err := worklist.Assign([]string{"x"}, 100); err == nil {
		t.Error("a plate of 100 wells was accepted")
	}
}

func planOf(t *testing.T, csv string) (*worklist.Plan, error) {
	t.Helper()
	pools, _, err := table.Read(t.Context(), strings.NewReader(csv), "pools.csv", input.Pools, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return worklist.NewPlan(pools, worklist.Places{}, worklist.Bench{})
}

const round = "date,pool,person\n2026-03-02,B2,s10\n2026-03-02,A1,s10\n2026-03-02,A1,=1+1\n2026-03-02,B2,<i>\n"

func TestWorklist(t *testing.T) {
	plan, err := planOf(t, round)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := plan.Parts()[0].Write(&out); err != nil {
		t.Fatal(err)
	}
	const want = `source_plate,source_well,destination_plate,destination_well,person,pool,date,volume_ul
samples-1,A1,pools-1,B2,<i>,B2,2026-03-02,50
samples-1,A2,pools-1,A1,'=1+1,A1,2026-03-02,50
samples-1,A3,pools-1,A1,s10,A1,2026-03-02,50
samples-1,A3,pools-1,B2,s10,B2,2026-03-02,50
`
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
	again, err := planOf(t, want)
	if err != nil || fmt.Sprint(again) != fmt.Sprint(plan) {
		t.Errorf("read as pools, the worklist gives %v, %v; want %v", again, err, plan)
	}
	if _, err := planOf(t, round+"2026-03-03,A1,s10\n"); err == nil {
		t.Error("two rounds went into one plan")
	}
}

func TestMap(t *testing.T) {
	plan, err := planOf(t, round)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := plan.WriteMap(&out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"Round 2026-03-02", `B</th><td></td><td><b>B2</b>× 2</td>`, "<b>s10</b> A1 B2</td>", "<b>&lt;i&gt;</b> B2"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the map lacks %q", want)
		}
	}
	if n := strings.Count(out.String(), "<td>"); n != 2*96 {
		t.Errorf("the map has %d wells, want two plates of 96", n)
	}
}
