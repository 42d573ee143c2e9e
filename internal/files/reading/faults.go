package reading

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// Fault is what a column that is not read says against a row.
type Fault struct {
	// Column is the name of the column, and Text says what the column says.
	Column, Text string
	// Vague says that the cell was not understood, or is no statement of failure.
	Vague bool
	// Absent says that the cell speaks of a person or a sample that never came.
	Absent bool
	// Slot is the number in a heading such as "Volume 2", or "".
	Slot string
}

// Verdicts is what the words in the ledger's columns say of the rows. Rows are numbered as by RowNumber.
type Verdicts struct {
	// Faults lists the faults of each row that has any, with the plain ones before the vague.
	Faults map[int][]Fault
	// Unclear lists, by column, the rows whose cells speak about the row in words that are not understood.
	Unclear map[*ledger.Column][]int
	// Judged marks the columns whose headings say what they hold, so that each cell has had a verdict.
	Judged map[*ledger.Column]bool
}

// sideColumn is one of the ledger's columns, with a tally of its cells in the rows that were used.
type sideColumn struct {
	*ledger.Column
	kind sideKind
	// cells has each different pair of a text and a row's result once. rows is the sum of their counts.
	cells []sideCell
	rows  int
}

// sideCell is a text, in rows that have one result. A verdict depends on nothing else, except for a volume.
type sideCell struct {
	// code is the text's index in the column's Values.
	code int
	text string
	// result is the rows' own, or 0.
	result input.Result
	count  int
}

// sum counts the rows whose cell passes a test.
func (c *sideColumn) sum(passes func(text string) bool) int {
	n := 0
	for _, cell := range c.cells {
		if passes(cell.text) {
			n += cell.count
		}
	}
	return n
}

// sideJudge reads the words in the ledger's columns.
type sideJudge struct {
	*State
	columns []*sideColumn
}

// Faults returns what the columns that are not read say against each row. A reader calls it after
// its last row, and must then distrust those rows. Package account warns of whatever a reader leaves.
func (r *State) Faults() map[int][]Fault {
	r.FaultsTaken = true
	return r.Verdicts().Faults
}

// Verdicts judges the ledger's columns by their words, once.
func (r *State) Verdicts() *Verdicts {
	if r.verdicts != nil {
		return r.verdicts
	}
	r.verdicts = &Verdicts{Faults: map[int][]Fault{}, Unclear: map[*ledger.Column][]int{}, Judged: map[*ledger.Column]bool{}}
	j := &sideJudge{State: r}
	for _, c := range r.Ledger.Columns {
		if c.Fate != ledger.Declared {
			j.columns = append(j.columns, j.gather(c))
		}
	}
	for _, c := range j.columns {
		j.judgeColumn(c)
	}
	for _, list := range r.verdicts.Faults {
		slices.SortStableFunc(list, func(a, b Fault) int { return cmp.Compare(btoi(a.Vague), btoi(b.Vague)) })
	}
	return r.verdicts
}

// gather tallies the cells of a column.
func (j *sideJudge) gather(c *ledger.Column) *sideColumn {
	side := &sideColumn{Column: c, kind: j.sideKindOf(c)}
	counts := make([][input.Invalid + 1]int, len(c.Values))
	for i := range j.Ledger.Rows {
		if row := &j.Ledger.Rows[i]; !row.Skipped {
			counts[c.Code(i)][row.Result]++
			side.rows++
		}
	}
	for code, text := range c.Values {
		// In the column of the instrument's calls, only what is no call matters.
		if c.Fate == ledger.Read && looksLikeResult(text) {
			text = ""
		}
		for result, count := range counts[code] {
			if count > 0 {
				side.cells = append(side.cells, sideCell{code, text, input.Result(result), count})
			}
		}
	}
	return side
}

// maxFaults bounds the vague faults that are kept for one test or sample. One is enough to distrust it.
const maxFaults = 8

func (j *sideJudge) judgeColumn(c *sideColumn) {
	j.verdicts.Judged[c.Column] = c.kind == state || c.kind == alarm || c.kind == volume
	judge := j.judgeOf(c)
	verdicts, faults := make([][input.Invalid + 1]verdict, len(c.Values)), map[int]Fault{}
	for _, cell := range c.cells {
		v := j.verdictOn(c, cell, judge)
		verdicts[cell.code][cell.result] = v
		if v != fine {
			faults[cell.code] = j.fault(c, cell.text)
		}
	}
	isShort := j.shortVolumes(c)
	if len(faults) == 0 && isShort == nil {
		return
	}
	for i := range j.Ledger.Rows {
		row, number := &j.Ledger.Rows[i], j.Ledger.First+i
		v := verdicts[c.Code(i)][row.Result]
		if v == fine && isShort != nil && isShort(i) {
			v, faults[c.Code(i)] = bad, j.fault(c, c.At(i))
		}
		switch {
		case v == fine, row.Skipped:
		case v == unclear:
			j.verdicts.Unclear[c.Column] = append(j.verdicts.Unclear[c.Column], number)
		// A line of a layout has a fault for each of its slots.
		case j.Kind == input.Pools || v == bad || len(j.verdicts.Faults[number]) < maxFaults:
			fault := faults[c.Code(i)]
			fault.Vague = v == vague
			j.verdicts.Faults[number] = append(j.verdicts.Faults[number], fault)
		}
	}
}

// verdictOn lets the user's declaration outrank the column's judge.
func (j *sideJudge) verdictOn(c *sideColumn, cell sideCell, judge func(sideCell) verdict) verdict {
	switch meaning := j.Opts.MeaningOf(c.Name, cell.text); {
	case meaning == Fine:
		return fine
	case meaning.IsFault():
		return bad
	case cellvalue.IsFailure(cell.text) && c.kind != measure && c.kind != outcome:
		return bad
	}
	return judge(cell)
}

func (j *sideJudge) fault(c *sideColumn, text string) Fault {
	fault := Fault{Column: c.Name, Text: fmt.Sprintf("the column %.80q says %.40q", c.Name, text), Slot: SlotOf(c.Name)}
	if text == "" {
		fault.Text = fmt.Sprintf("the column %.80q is empty", c.Name)
	}
	state, _ := cellvalue.SampleState(text)
	fault.Absent = away.MatchString(text) || state == input.Missing
	if meaning := j.Opts.MeaningOf(c.Name, text); meaning != "" {
		fault.Absent = meaning == Missing
	}
	return fault
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// SlotOf returns the number in a heading such as "Sample 2".
func SlotOf(heading string) string {
	return strings.TrimLeft(strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, heading), "0")
}

// InOrder returns the faults of a map in order of their texts.
func InOrder(rowsWith map[Fault][]string) []Fault {
	return slices.SortedFunc(maps.Keys(rowsWith), func(a, b Fault) int { return strings.Compare(a.Text, b.Text) })
}
