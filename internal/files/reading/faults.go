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

// sideColumn is the cells of one of the ledger's columns that may matter.
type sideColumn struct {
	*ledger.Column
	kind  sideKind
	cells []sideCell
}

type sideCell struct {
	// row is an index into the ledger's Rows.
	row  int
	text string
	// result is the row's own, or 0.
	result input.Result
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

// gather picks the cells of a column that need a verdict.
func (j *sideJudge) gather(c *ledger.Column) *sideColumn {
	side := &sideColumn{Column: c, kind: j.sideKindOf(c)}
	texts, needed := slices.Clone(c.Values), make([]bool, len(c.Values))
	for code, text := range texts {
		// In the column of the instrument's calls, only what is no call matters.
		if c.Fate == ledger.Read && looksLikeResult(text) {
			texts[code] = ""
		}
		everyCell := side.kind != other && side.kind != outcome && (side.kind != remark || texts[code] != "")
		needed[code] = everyCell || cellvalue.IsFailure(texts[code]) || j.Opts.MeaningOf(c.Name, text) != ""
	}
	if !slices.Contains(needed, true) {
		return side
	}
	for i, row := range j.Ledger.Rows {
		if code := c.Code(i); needed[code] && !row.Skipped {
			side.cells = append(side.cells, sideCell{i, texts[code], row.Result})
		}
	}
	return side
}

func (j *sideJudge) judgeColumn(c *sideColumn) {
	j.verdicts.Judged[c.Column] = c.kind == state || c.kind == alarm || c.kind == volume
	judge := j.judgeOf(c)
	// Except among Cts and volumes, a verdict depends only on the text and the row's result.
	remembered := map[sideCell]verdict{}
	for _, cell := range c.cells {
		key := sideCell{text: cell.text, result: cell.result}
		v, seen := remembered[key]
		if !seen || c.kind == volume {
			v = j.verdictOn(c, cell, judge)
			remembered[key] = v
		}
		row := j.Ledger.First + cell.row
		switch v {
		case fine:
		case unclear:
			j.verdicts.Unclear[c.Column] = append(j.verdicts.Unclear[c.Column], row)
		default:
			j.verdicts.Faults[row] = append(j.verdicts.Faults[row], j.fault(c, cell.text, v))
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

func (j *sideJudge) fault(c *sideColumn, text string, v verdict) Fault {
	fault := Fault{Column: c.Name, Text: fmt.Sprintf("the column %.80q says %.40q", c.Name, text), Vague: v == vague, Slot: SlotOf(c.Name)}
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
