package reading

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// sideKind is what a column that is not read holds, by its heading.
type sideKind uint8

const (
	// other matters only where a cell is a plain word for failure.
	other sideKind = iota
	// state says whether all went well, and alarm is empty if it did.
	state
	alarm
	remark
	volume
	// measure may hold the Cts or the results of another target.
	measure
)

// verdict is what one cell says of its row.
type verdict uint8

const (
	fine verdict = iota
	vague
	bad
)

var (
	word = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\pL+`)

	stateWords  = cellvalue.NewWords("status qc valid validity ok pass passed success successful transferred pipetted accepted")
	alarmWords  = cellvalue.NewWords("error errors flag flags warning warnings exception exceptions fail failed failure fault alarm inhibited inhibition invalid rejected fehler")
	remarkWords = cellvalue.NewWords(`comment comments note notes remark remarks assessment interpretation issue issues observation observations message
		result call conclusion bemerkung kommentar commentaire comentario`)
	// qualifiers may stand beside a word for a state or an alarm. Any other, as in
	// "vaccination status" or "Cq error", makes the column something else.
	qualifiers = cellvalue.NewWords(`transfer pipetting well sample specimen run result test pool plate tube asp aspirate aspiration disp dispense
		instrument quality check code description pcr extraction is has s`)
	repeatWords = cellvalue.NewWords("repeat repeated retest rerun rep replicate")

	volumeHeading = regexp.MustCompile(`(?i)volume|\bvol\b`)
	otherVolume   = regexp.MustCompile(`(?i)remain|current|dead|left|survey|total|residual|after|water|buffer|diluent|unit`)
	otherMeasure  = regexp.MustCompile(`(?i)temp|\btm|\bage\b|size|count|samples|vol|conc|quant|copies|load|dilution|score|\bno\b|\bid\b|time|day|week|rlu|%`)

	saysNegative = regexp.MustCompile(`(?i)\b(?:neg|negative|not detected|absence|absent|no amp\w*|undetermined|non-?reactive|ipc control)\b`)
	saysPositive = regexp.MustCompile(`(?i)^(?:(?:very|weak(?:ly)?|low|late|possibl[ye]|probabl[ye]|likely|presumptive|suspected|borderline|actually) )*` +
		`(?:pos|positive|detected|reactive)(?:$|[,;:.!?(]| [-(])|\b(?:late|weak) (?:curve|amplification|signal)`)
)

func (r *State) sideKindOf(heading string) sideKind {
	words := word.FindAllString(heading[:min(len(heading), 80)], -1)
	has := func(set cellvalue.Words) bool { return slices.ContainsFunc(words, set.Has) }
	plain := !slices.ContainsFunc(words, func(w string) bool { return !stateWords.Has(w) && !alarmWords.Has(w) && !qualifiers.Has(w) })
	if c := r.Cols; c != nil && c.Instrument != nil {
		if cellvalue.NewWords(c.Instrument.Alarms).Has(heading) {
			return alarm
		} else if cellvalue.NewWords(c.Instrument.States).Has(heading) {
			return state
		}
	}
	switch tests := r.Kind != input.Pools; {
	case plain && has(stateWords) && !has(alarmWords), plain && has(stateWords) && strings.Contains(heading, "/"):
		return state
	case plain && has(alarmWords):
		return alarm
	case tests && isControlHeading(heading):
		return measure
	case has(remarkWords), has(stateWords):
		return remark
	case !tests && volumeHeading.MatchString(heading) && !otherVolume.MatchString(heading):
		return volume
	case tests && !r.Outcomes.Instrument && !column.IsStatistic(heading) && !otherMeasure.MatchString(heading):
		return measure
	}
	return other
}

// isControlHeading recognises "RP", "Ct MS2" and "IC result".
func isControlHeading(heading string) bool {
	return qpcr.IsInternalControl(column.TargetOf(heading)) || qpcr.IsInternalControl(controlSuffix.ReplaceAllString(heading, ""))
}

var controlSuffix = regexp.MustCompile(`(?i)[ _-](?:result|status|call|valid|ok|pass|cn|cycle number|detected)$`)

// judgeOf looks at a whole column, and returns the judge of its cells.
func (w *Watch) judgeOf(c *watched) func(sideCell) verdict {
	switch c.kind {
	case state:
		return w.judgeState(c)
	case alarm:
		return func(cell sideCell) verdict {
			return when(!isBlank(cell.text) && !cellvalue.IsNo(cell.text) && !cellvalue.IsFine(cell.text), bad)
		}
	case remark:
		return w.judgeRemark(c)
	case volume:
		return w.judgeVolume(c)
	case measure:
		return w.judgeMeasure(c)
	}
	return func(sideCell) verdict { return fine }
}

func when(holds bool, v verdict) verdict {
	if holds {
		return v
	}
	return fine
}

func isBlank(s string) bool { return cellvalue.IsPlaceholder(s) }

// judgeState doubts a value that it does not know if others say that all went
// well. Where none does, the column may be about something else.
func (w *Watch) judgeState(c *watched) func(sideCell) verdict {
	// Under "Status", 0 and 1 may each be the good one.
	coded := strings.Contains(cellvalue.Key(c.heading), "status")
	isFine := func(s string) bool {
		return cellvalue.IsFine(s) || s == "✓" || cellvalue.IsYes(s) && (!coded || s != "1") && !strings.EqualFold(s, "x") || coded && s == "0"
	}
	var good, blank, zeros, ones int
	for _, cell := range c.cells {
		good, blank = good+btoi(isFine(cell.text)), blank+btoi(isBlank(cell.text))
		zeros, ones = zeros+btoi(cell.text == "0"), ones+btoi(cell.text == "1")
	}
	return func(cell sideCell) verdict {
		switch s := cell.text; {
		case coded && zeros > 0 && ones > 0 && cellvalue.IsWhole(s):
			return vague
		case isFine(s):
			return fine
		case isBlank(s):
			return when(2*good > len(c.cells), vague)
		case cellvalue.SpeaksOfTrouble(s), cellvalue.IsNo(s):
			return bad
		case saysNegative.MatchString(s):
			return fine
		case saysPositive.MatchString(s):
			return when(cell.negative, vague)
		}
		return when(good > 0 || 2*blank >= len(c.cells), vague)
	}
}

func (w *Watch) judgeRemark(c *watched) func(sideCell) verdict {
	warned := false
	return func(cell sideCell) verdict {
		switch s := cell.text; {
		case cellvalue.SpeaksOfTrouble(s):
			return bad
		case !cell.negative, isBlank(s), cellvalue.IsFine(s), saysNegative.MatchString(s), !strings.ContainsFunc(s, unicode.IsLetter):
		case saysPositive.MatchString(s):
			return vague
		case !warned:
			warned = true
			w.state.Warnf("the column %.40q has remarks on negative results that are not understood, first %.60q at line %d", c.heading, s, cell.line)
		}
		return fine
	}
}

// judgeVolume fails a transfer of nothing, or of under half of what was asked for.
func (w *Watch) judgeVolume(c *watched) func(sideCell) verdict {
	filled, asked := 0, map[int]float32{}
	for _, cell := range c.cells {
		filled += btoi(cell.text != "")
	}
	if strings.Contains(cellvalue.Key(c.heading), "actual") {
		for _, sibling := range w.columns {
			if sibling == c || sibling.kind != volume {
				continue
			}
			for _, cell := range sibling.cells {
				asked[cell.row], _ = amount(cell.text)
			}
		}
	}
	return func(cell sideCell) verdict {
		if v, ok := amount(cell.text); ok {
			return when(v <= 0 || v < asked[cell.row]/2, bad)
		}
		return when(cell.text == "" && 2*filled > len(c.cells) || cellvalue.SpeaksOfTrouble(cell.text), vague)
	}
}

func amount(s string) (float32, bool) {
	v, err := (&cellvalue.Numbers{Mark: '.'}).Parse(strings.TrimRight(s, " uµμnmlL"))
	return v, err == nil
}

// judgeMeasure holds a column of Cts to the rules for channels: a control, or
// what may be one, must have amplified, and a repeat must not have.
func (w *Watch) judgeMeasure(c *watched) func(sideCell) verdict {
	name := cmp.Or(column.TargetOf(c.heading), c.heading)
	control, cutoff := isControlHeading(c.heading), w.state.Opts.Cutoff()
	read := func(s string) (input.Result, bool) {
		if control && (cellvalue.IsFine(s) || s == "1") {
			return input.Positive, true
		}
		out, err := (&cellvalue.Outcomes{Instrument: true}).Ct(s)
		return out.Judge(cutoff), err == nil && (control || out.Result == 0 && (out.Ct.Value == 0 || out.Ct.Value >= 10 && out.Ct.Value <= 50))
	}
	amplified, isCts, likeCts := 0, true, column.TargetOf(c.heading) != "" || control
	headed := likeCts
	for _, cell := range c.cells {
		result, ok := read(cell.text)
		amplified, isCts = amplified+btoi(result == input.Positive), isCts && ok
		likeCts = likeCts || result == input.Negative && len(cell.text) > 3 || result == input.Positive && (len(cell.text) > 2 || len(w.cols.Targets) > 0)
	}
	words := word.FindAllString(name, -1)
	repeat := slices.ContainsFunc(words, repeatWords.Has) || headed && cellvalue.IsWhole(name)
	// Beside a control that is known, one that mostly stays silent is another pathogen.
	beside := slices.ContainsFunc(w.cols.Headings, isControlHeading) || w.state.Opts.InternalControls != nil
	return func(cell sideCell) verdict {
		result, _ := read(cell.text)
		switch {
		case cellvalue.Matches(w.state.Opts.IgnoredTargets, name):
			return fine
		case control:
			return when(result != input.Positive && (cell.text != "" || amplified > 0), vague)
		case cellvalue.IsFailure(cell.text), repeat && !isCts && cellvalue.IsYes(cell.text) && cell.text != "1":
			return bad
		case !isCts || !likeCts:
			return fine
		case repeat || qpcr.IsPathogen(name):
			// Words outrank a Ct, and --target has chosen among the pathogens.
			return when(cell.negative && result == input.Positive && !w.cols.Has(column.Result) && (repeat || w.state.Opts.Targets == nil), vague)
		}
		return when(result != input.Positive && (cell.text != "" || headed && amplified > 0) && (!beside || 2*amplified > len(c.cells)), vague)
	}
}
