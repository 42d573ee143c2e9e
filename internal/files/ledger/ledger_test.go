package ledger_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// columnOf enters one column's cells, which commas separate.
func columnOf(cells string) (*ledger.Ledger, *ledger.Column) {
	l := new(ledger.Ledger)
	c := l.Column("x", ledger.Unaccounted)
	for i, cell := range strings.Split(cells, ",") {
		l.Add(ledger.Row{Line: i + 2}, []string{cell}, []*ledger.Column{c})
	}
	return l, c
}

func TestMarked(t *testing.T) {
	lenient := ledger.Leniency{Gaps: true, EvenWords: true}
	for _, c := range []struct {
		name, cells string
		lenient     ledger.Leniency
		want        []int
	}{
		{"a rare word", "a,a,b,a,a,a", lenient, []int{2}},
		{"a lone remark", ",,,so it goes,,", lenient, []int{3}},
		{"a rare code", "0,0,7,0,0,0", lenient, []int{2}},
		{"one of two rows", "kept,gone", lenient, []int{1}},
		{"a flag on half of the rows", "0,1,0,1,1,0", lenient, []int{1, 3, 4}},
		{"a rare word beside two usual ones", "a,b,a,b,c,a,b,a,b,a,b", lenient, []int{4}},
		{"a word among numbers", "51,48,little,50,47,52", lenient, []int{2}},
		{"a gap", "T1,T2,,T4,T5,T6", ledger.Leniency{}, []int{2}},
		{"a gap that is tolerated", "T1,T2,,T4,T5,T6", lenient, nil},
		{"even words", "a,b,a,b,b,a", ledger.Leniency{}, []int{1, 3, 4}},
		{"even words that are tolerated", "a,b,a,b,b,a", lenient, nil},
		{"an order number", "9001,9002,9003", ledger.Leniency{}, nil},
		{"a constant", "a,a,a", ledger.Leniency{}, nil},
		{"names", "Ab Cd,Ef Gh,Ij Kl", ledger.Leniency{}, nil},
		{"a short last plate", "PL1,PL1,PL1,PL1,PL1,PL1,PL2,PL2", ledger.Leniency{}, nil},
	} {
		l, column := columnOf(c.cells)
		if got := l.Marked(column, c.lenient); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestAColumnOfEndlessValuesStaysSmallAndKeepsItsFailures(t *testing.T) {
	const rows = 100_000
	cells := make([]string, rows)
	for i := range cells {
		cells[i] = fmt.Sprint("ORD-", i)
	}
	cells[rows-1] = "Rejected"
	l, c := columnOf(strings.Join(cells, ","))
	if !c.Various || len(c.Values) > 70_000 || c.At(rows-1) != "Rejected" || !slices.Equal(l.Marked(c, ledger.Leniency{}), []int{rows - 1}) {
		t.Errorf("%d values, the last cell %q, and the marks %v", len(c.Values), c.At(rows-1), l.Marked(c, ledger.Leniency{}))
	}
}

func TestFindSplit(t *testing.T) {
	// Each word is one member: a letter for the pool, and a digit for the part.
	for _, c := range []struct{ name, members, want string }{
		{"the names start again", "a1 a1 b1 b1 a2 a2 b2 b2", "[0 1] certain"},
		{"one name on two racks", "a1 a1 a2 a2", "[0] certain"},
		{"sorted by name", "a1 a1 a2 a2 b1 b1 b2 b2", "[0 1]"},
		{"one oversized pool", "a1 a1 b1 b1 b2 b2 c2 c2", "[1]"},
		{"parts of any size", "a1 a2 a1 a2 a2 b1 b2 b1 b2 b1", "[0 1] weak"},
		{"a class ends within a pool", "a1 a1 a1 a1 b1 b1 b2 b2 c2 c2 c2 c2", "[]"},
		{"families within their pools", "a1 a1 a2 a2 b3 b3 b4 b4", "[]"},
		{"one sample from each source rack", "a1 b1 a2 b2 a3 b3", "[]"},
	} {
		var members []ledger.Membership
		for word := range strings.FieldsSeq(c.members) {
			members = append(members, ledger.Membership{Pool: int(word[0] - 'a'), Part: int(word[1] - '0')})
		}
		split := ledger.FindSplit(members)
		got := fmt.Sprint(split.Pools) + map[bool]string{true: " certain"}[split.Certain] + map[bool]string{true: " weak"}[split.Weak]
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
