package reading

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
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
	// outcome holds the results of other tests than the table is about. A later test that was
	// inconclusive is no failed transfer, and a positive pool does not overturn a person's own negative.
	outcome
)

// verdict is what one cell says of its row.
type verdict uint8

const (
	fine verdict = iota
	// unclear is a cell that is not understood. It leaves the row as it is, with a warning.
	unclear
	// vague is enough to doubt a negative.
	vague
	bad
)

var (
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

// isAboutTests says whether the rows are results, of pools or of people.
func (r *State) isAboutTests() bool { return r.Kind == input.Results || r.Kind == input.Status }

// holdsOutcomes says whether a column has a positive or a negative in it, or is headed like a test.
func holdsOutcomes(c *ledger.Column) bool {
	return column.Mentions(c.Name, "pcr") && !column.Mentions(c.Name, "status error flag") || slices.ContainsFunc(c.Values, func(text string) bool {
		result := cellvalue.PlainResult(text)
		return result == input.Positive || result == input.Negative || strings.EqualFold(text, "inconclusive")
	})
}

func (r *State) sideKindOf(c *ledger.Column) sideKind {
	switch {
	case r.Kind == input.Status && column.NamesPool(c.Name):
		return outcome
	case r.isAboutTests():
	case r.Kind != input.Pools && r.Kind != input.Samples:
		return other
	case holdsOutcomes(c):
		return outcome
	}
	return r.headedKindOf(c.Name)
}

// headedKindOf says what a column holds by its heading. A hint in brackets, as in "Rejected (Yes/No)", does not count.
func (r *State) headedKindOf(heading string) sideKind {
	named, _ := column.CutBrackets(heading)
	words := cellvalue.WordsOf(named)
	has := func(set cellvalue.Words) bool { return slices.ContainsFunc(words, set.Has) }
	plain := !slices.ContainsFunc(words, func(w string) bool { return !stateWords.Has(w) && !alarmWords.Has(w) && !qualifiers.Has(w) })
	if c := r.Cols; c != nil && c.Instrument != nil {
		switch {
		case cellvalue.NewWords(c.Instrument.Alarms).Has(heading):
			return alarm
		case cellvalue.NewWords(c.Instrument.States).Has(heading):
			return state
		}
	}
	tests := r.isAboutTests()
	switch {
	case plain && has(stateWords) && !has(alarmWords), plain && has(stateWords) && strings.Contains(named, "/"):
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
	switch tests := r.isAboutTests(); {
	case tests && (isControlHeading(heading) || mayBeControl(heading)):
		return measure
	case remarks:
		return remark
	case r.Kind == input.Pools && volumeHeading.MatchString(heading) && !otherVolume.MatchString(heading):
		return volume
	case tests && !r.Outcomes.Instrument && !column.IsStatistic(heading) && !otherMeasure.MatchString(heading):
		return measure
	}
	return other
}

// NamesMeasure says whether a heading is that of an everyday quantity, such as an age or a pool's size.
func NamesMeasure(heading string) bool { return otherMeasure.MatchString(heading) }

// isControlHeading recognises "RP", "Ct MS2" and "IC result".
func isControlHeading(heading string) bool {
	return qpcr.IsInternalControl(column.TargetOf(heading)) || qpcr.IsInternalControl(controlSuffix.ReplaceAllString(heading, ""))
}

func mayBeControl(heading string) bool {
	return someControl.MatchString(heading) && !notOwn.MatchString(heading) && !otherMeasure.MatchString(heading)
}

var controlSuffix = regexp.MustCompile(`(?i)[ _-](?:result|status|call|valid|ok|pass|cn|cycle number|detected)$`)

// judgeOf looks at a whole column, and returns the judge of its cells.
func (j *sideJudge) judgeOf(c *sideColumn) func(sideCell) verdict {
	switch c.kind {
	case state:
		return j.judgeState(c)
	case alarm:
		return func(cell sideCell) verdict {
			return when(!isBlank(cell.text) && !cellvalue.IsNo(cell.text) && !cellvalue.IsFine(cell.text), bad)
		}
	case remark:
		return j.judgeRemark()
	case volume:
		return j.judgeVolume(c)
	case measure:
		return j.judgeMeasure(c)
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

// judgeState doubts an unknown value if other cells say that all went well. Where none does,
// the column may be about something else, such as "Student" and "Staff", and the value is only unclear.
func (j *sideJudge) judgeState(c *sideColumn) func(sideCell) verdict {
	// Under "Status", 0 and 1 may each be the good one.
	coded := strings.Contains(cellvalue.Key(c.Name), "status")
	isFine := func(s string) bool {
		return cellvalue.IsFine(s) || s == "✓" || cellvalue.IsYes(s) && (!coded || s != "1") && !strings.EqualFold(s, "x") || coded && s == "0"
	}
	good, blank := c.sum(isFine), c.sum(isBlank)
	zeros, ones := slices.Contains(c.Values, "0"), slices.Contains(c.Values, "1")
	// "Status 2" speaks the language of "Status 1".
	understood := good > 0 || SlotOf(c.Name) != "" && slices.ContainsFunc(j.columns, func(sibling *sideColumn) bool {
		return sibling.kind == state && slices.ContainsFunc(sibling.cells, func(cell sideCell) bool { return isFine(cell.text) })
	})
	return func(cell sideCell) verdict {
		switch s := cell.text; {
		case coded && zeros && ones && cellvalue.IsWhole(s):
			return vague
		case isFine(s):
			return fine
		case isBlank(s):
			return when(2*good > c.rows, vague)
		case j.IsTrouble(s), cellvalue.IsNo(s):
			return bad
		case saysNegative.MatchString(s):
			return fine
		case saysPositive.MatchString(s):
			return when(cell.result == input.Negative, vague)
		case cell.result != input.Positive && (understood || 2*blank >= c.rows):
			return vague
		}
		return unclear
	}
}

var (
	// retested tells of a test that was a repeat, and asksForRetest of one that needs it.
	retested      = regexp.MustCompile(`(?i)\b(?:repeat|re-?test|re-?run)\b`)
	retestOf      = regexp.MustCompile(`(?i)\b(?:repeat|re-?test|re-?run) (?:of|from|after)\b`)
	asksForRetest = regexp.MustCompile(`(?i)need|requir|please|must|to be`)
	away          = regexp.MustCompile(`(?i)\b(?:absent|no[ -]show|refused)\b`)
)

// IsTrouble says whether a remark reports a failure. An individual test or a sample may well be a
// retest, so that word alone is no trouble there. Somebody who was absent gave no sample, and is in no pool.
func (r *State) IsTrouble(s string) bool {
	if (r.Kind == input.Status || r.Kind == input.Samples) && !asksForRetest.MatchString(s) {
		s = retested.ReplaceAllString(s, "")
	}
	return cellvalue.SpeaksOfTrouble(retestOf.ReplaceAllString(s, "")) || !r.isAboutTests() && away.MatchString(s)
}

func (j *sideJudge) judgeRemark() func(sideCell) verdict {
	return func(cell sideCell) verdict {
		switch s := cell.text; {
		case j.IsTrouble(s):
			return bad
		case cell.result == input.Positive, cell.result == input.Invalid, IsReassuring(s), !strings.ContainsFunc(s, unicode.IsLetter):
			return fine
		case saysPositive.MatchString(s):
			return when(cell.result == input.Negative, vague)
		}
		return unclear
	}
}

// IsReassuring says whether a cell is empty, or says that all went well or that nothing was found.
func IsReassuring(s string) bool {
	return isBlank(s) || cellvalue.IsFine(s) || saysNegative.MatchString(s)
}

// judgeVolume fails a transfer of nothing.
func (j *sideJudge) judgeVolume(c *sideColumn) func(sideCell) verdict {
	filled := c.sum(func(text string) bool { return text != "" })
	return func(cell sideCell) verdict {
		v, isAmount := amount(cell.text)
		if isAmount {
			return when(v <= 0, bad)
		}
		return when(cell.text == "" && 2*filled > c.rows || cellvalue.SpeaksOfTrouble(cell.text), vague)
	}
}

// shortVolumes returns a test of whether the actual volume in a row of the ledger is under half of the volume
// that another column asks for. It returns nil unless c is a column of actual volumes with such a partner.
func (j *sideJudge) shortVolumes(c *sideColumn) func(row int) bool {
	if c.kind != volume || !strings.Contains(cellvalue.Key(c.Name), "actual") {
		return nil
	}
	var asked *sideColumn
	for _, sibling := range j.columns {
		if sibling != c && sibling.kind == volume {
			asked = sibling
		}
	}
	if asked == nil {
		return nil
	}
	return func(row int) bool {
		actual, isAmount := amount(c.At(row))
		wanted, _ := amount(asked.At(row))
		return isAmount && actual < wanted/2 && j.Opts.MeaningOf(c.Name, c.At(row)) != Fine
	}
}

func amount(s string) (float32, bool) {
	v, err := (&cellvalue.Numbers{Mark: '.'}).Parse(strings.TrimRight(s, " uµμnmlL"))
	return v, err == nil
}
