package reading

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// ctColumn is what a column that may hold further Cts or results shows as a whole.
type ctColumn struct {
	// control says that its heading is that of a control of each sample's own.
	control bool
	// isCts says that every cell can be read as a Ct, and that something shows them to be Cts.
	isCts     bool
	amplified int
	cutoff    float64
}

// read takes only numbers that are likely Cts, and words only from a control.
func (c *ctColumn) read(s string) (_ input.Result, ok bool) {
	if c.control && (cellvalue.IsFine(s) || s == "1") {
		return input.Positive, true
	}
	out, err := (&cellvalue.Outcomes{Instrument: true}).Ct(s)
	ct := out.Ct.Value
	return out.Judge(c.cutoff), err == nil && (c.control || out.Result == 0 && (ct == 0 || ct >= 10 && ct <= 50))
}

func (j *sideJudge) survey(c *sideColumn) *ctColumn {
	cts := &ctColumn{control: isControlHeading(c.Name) || mayBeControl(c.Name), cutoff: j.Opts.Cutoff()}
	readable, zero, shown := true, false, cts.control || column.TargetOf(c.Name) != ""
	for _, cell := range c.cells {
		result, ok := cts.read(cell.text)
		if result == input.Positive {
			cts.amplified += cell.count
		}
		readable = readable && ok
		zero = zero || cell.text == "0"
		// A word for no amplification, decimals, or a place among the targets' columns.
		shown = shown || result == input.Negative && len(cell.text) > 3 || result == input.Positive && (len(cell.text) > 2 || len(j.Cols.Targets) > 0)
	}
	cts.isCts = readable && (shown || zero && 2*cts.amplified >= c.rows && j.Cols.Has(column.Ct))
	cts.control = cts.control && (readable || isControlHeading(c.Name))
	return cts
}

// judgeMeasure holds a column of Cts to the rules for channels: a control, or
// what may be one, must have amplified, and a repeat must not have.
func (j *sideJudge) judgeMeasure(c *sideColumn) func(sideCell) verdict {
	opts, cts, name := &j.Opts, j.survey(c), cmp.Or(column.TargetOf(c.Name), c.Name)
	j.verdicts.Judged[c.Column] = cts.control || cts.isCts
	repeat := slices.ContainsFunc(cellvalue.WordsOf(name), repeatWords.Has) || cellvalue.IsWhole(name)
	// Beside a control that is known, one that mostly stays silent is another pathogen.
	beside := slices.ContainsFunc(j.Cols.Headings, isControlHeading) || opts.InternalControls != nil
	usual, pathogen, ignored := 2*cts.amplified >= c.rows, j.namesPathogen(name), cellvalue.Matches(opts.IgnoredTargets, name)
	return func(cell sideCell) verdict {
		result, _ := cts.read(cell.text)
		switch silent := result != input.Positive; {
		case ignored:
			return fine
		case cts.control:
			return when(silent && (cell.text != "" || cts.amplified > 0), vague)
		case cellvalue.IsFailure(cell.text):
			return bad
		case !cts.isCts:
			return when(repeat && j.Kind == input.Results && cellvalue.IsYes(cell.text) && cell.text != "1", bad)
		case repeat || pathogen:
			// --target has chosen among the pathogens. A result in words outranks a Ct, with a warning.
			contradicts := cell.result == input.Negative && !silent && (repeat || opts.Targets == nil)
			if j.Cols.Has(column.Result) {
				return when(contradicts, unclear)
			}
			return when(contradicts, vague)
		case !silent && !usual && !beside:
			return when(cell.result == input.Negative, unclear)
		default:
			return when(silent && (usual || !beside && cell.text != ""), vague)
		}
	}
}

// namesPathogen says whether a target is known to show infection. A name that says "gene", as "Gen E" does, is no control's.
func (j *sideJudge) namesPathogen(target string) bool {
	heading, known := j.Schema.LookUp(target)
	return qpcr.IsPathogen(target) || known && heading.Field == column.Target
}
