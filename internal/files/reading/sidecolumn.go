package reading

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/warning"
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

	stateWords  = cellvalue.NewWords("status qc valid validity ok pass passed success successful transferred pipetted accepted included include added")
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
	otherMeasure  = regexp.MustCompile(`(?i)temp|\btm|\bage\b|size|count|samples|vol|conc|quant|copies|load|dilution|score|\bno\b|\bid\b|time|day|week|rlu|%|rack|class|grade|year|room|\b(?:row|col|column|n)\b|position|tube|lot|members|people`)
	// someControl heads a control of the sample's own, unless notOwn does too.
	someControl = regexp.MustCompile(`(?i)\b(?:control|ctrl|spike)\b`)
	notOwn      = regexp.MustCompile(`(?i)\b(?:neg\w*|ntc|blank|template|group|is)\b|\?`)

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
	tests := r.Kind != input.Pools
	switch {
	case plain && has(stateWords) && !has(alarmWords), plain && has(stateWords) && strings.Contains(heading, "/"):
		return state
	case plain && !tests && slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(w, "result") }):
		return state
	case plain && has(alarmWords):
		return alarm
	}
	return r.freeKindOf(heading, has(remarkWords) || has(stateWords))
}

// freeKindOf is for a heading that names no state or alarm.
func (r *State) freeKindOf(heading string, remarks bool) sideKind {
	switch tests := r.Kind != input.Pools; {
	case tests && (isControlHeading(heading) || mayBeControl(heading)):
		return measure
	case remarks:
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

func mayBeControl(heading string) bool {
	return someControl.MatchString(heading) && !notOwn.MatchString(heading) && !otherMeasure.MatchString(heading)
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
	// "Status 2" speaks the language of "Status 1".
	understood := good > 0 || SlotOf(c.heading) != "" && slices.ContainsFunc(w.columns, func(sibling *watched) bool {
		return sibling.kind == state && slices.ContainsFunc(sibling.cells, func(cell sideCell) bool { return isFine(cell.text) })
	})
	return func(cell sideCell) verdict {
		switch s := cell.text; {
		case coded && zeros > 0 && ones > 0 && cellvalue.IsWhole(s):
			return vague
		case isFine(s):
			return fine
		case isBlank(s):
			return when(2*good > len(c.cells), vague)
		case w.isTrouble(s), cellvalue.IsNo(s):
			return bad
		case saysNegative.MatchString(s):
			return fine
		case saysPositive.MatchString(s):
			return when(cell.negative, vague)
		}
		return when(understood || 2*blank >= len(c.cells), vague)
	}
}

var (
	// retested tells of a test that was a repeat, and asksForRetest of one that needs it.
	retested      = regexp.MustCompile(`(?i)\b(?:repeat|re-?test|re-?run)\b`)
	retestOf      = regexp.MustCompile(`(?i)\b(?:repeat|re-?test|re-?run) (?:of|from|after)\b`)
	asksForRetest = regexp.MustCompile(`(?i)need|requir|please|must|to be`)
	away          = regexp.MustCompile(`(?i)\b(?:absent|no[ -]show|refused)\b`)
)

// isTrouble allows that individual tests are mostly retests, and that whoever is absent is in no pool.
func (w *Watch) isTrouble(s string) bool {
	if w.state.Kind == input.Status && !asksForRetest.MatchString(s) {
		s = retested.ReplaceAllString(s, "")
	}
	return cellvalue.SpeaksOfTrouble(retestOf.ReplaceAllString(s, "")) || w.state.Kind == input.Pools && away.MatchString(s)
}

func (w *Watch) judgeRemark(c *watched) func(sideCell) verdict {
	warned := false
	return func(cell sideCell) verdict {
		switch s := cell.text; {
		case w.isTrouble(s):
			return bad
		case !cell.negative && w.state.Kind != input.Pools, isBlank(s), cellvalue.IsFine(s), saysNegative.MatchString(s), !strings.ContainsFunc(s, unicode.IsLetter):
		case saysPositive.MatchString(s):
			return when(cell.negative, vague)
		case !warned:
			warned = true
			w.state.Warnf(warning.UnclearCell, warning.Subjects{Line: cell.line, Columns: []string{c.heading}},
				"the column %.40q has remarks that are not understood, first %.60q at line %d", c.heading, s, cell.line)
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
