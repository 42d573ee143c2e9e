package cellvalue

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/input"
)

// Outcome is what a cell says of a test: a result in words, or a Ct, which is
// 0 for no amplification. With neither, the result is missing.
type Outcome struct {
	Result input.Result
	Ct     input.Number
}

// Missing says whether the cell tells nothing.
func (o Outcome) Missing() bool { return o == Outcome{} }

// Judge gives the result, in words if there is one and else by the Ct. It is 0
// for a missing result.
func (o Outcome) Judge(cutoff float64) input.Result {
	if o.Result == 0 && o.Ct.Given {
		return input.ResultOfCt(o.Ct.Value, cutoff)
	}
	return o.Result
}

var (
	positiveWords = NewWords(`positive pos p +ve detected present presence reactive yes y true infected amp amplified
		presumptive-positive weak-positive weakly-positive low-positive positiv positif positivo positiva positief 阳性 陽性`)
	negativeWords = NewWords(`negative neg n not-detected non-detected none-detected undetected undetectable nd absent absence
		non-reactive not-reactive no false not-infected negativ négatif negativo negativa negatief nicht-nachgewiesen 阴性 陰性`)
	invalidWords = NewWords(`invalid inv inconclusive inconc inc indeterminate ind equivocal unconfirmed uncertain unclear borderline
		failed fail error void inhibited rejected insufficient repeat retest rerun warning qns ipc-failed ic-failed not-valid ungültig invalide inválido 无效`)
	missingWords = NewWords(`missing pending not-tested untested not-done not-run no-result awaiting omitted tbd
		not-provided not-applicable not-collected not-received not-reported not-performed not-analysed not-analyzed restricted-access no-sample no-data reference`)
	noCtWords = NewWords(`undetermined undet und no-ct no-cq no-cp no-amp no-amplification not-amplified no-signal
		n.def. unbestimmt nicht-definiert indéterminé`)
	undeterminedWords = NewWords(`undetermined undet und unbestimmt indéterminé`)
	// notANumber is NaN and N/A as instruments print them in various locales.
	notANumber = NewWords(`nan neun nonnumérique na nv 非数字 非數值`)

	noAmplification = Outcome{Ct: input.Given(0)}
)

// Uncomputed stands for a formula that was saved without its value, which must
// not pass for an empty cell or for 0.
const Uncomputed = "#FORMULA!"

var errUncomputed = errors.New("the cell is a formula (" + Uncomputed + ") that was saved without being computed; open the workbook in a spreadsheet, recalculate and save it")

// leastCtAsResult keeps codes such as 2 for "invalid" from passing as a Ct.
const leastCtAsResult = 10

// Outcomes reads the results and Cts of one file.
//
// In a typed sheet a dash, or N/A for a Ct, may mean "negative" or "not done".
// It is negative if the file has no other way of saying so, or uses + for
// positive, and missing otherwise.
type Outcomes struct {
	// Instrument says that a machine wrote the file, so that a Ct which is
	// empty or not a number is no amplification.
	Instrument bool
	// Final says that no more evidence will come.
	Final bool
	// AsNegative and AsMissing are doubtful spellings that were read so.
	AsNegative, AsMissing string
	// Diseases are those that results such as "RSV Detected" have named.
	Diseases []Disease

	sawNegative, sawPlus bool
	// undetermined and inWords are results that were seen: one that is the
	// instruments' word for no Ct, and a plain negative.
	undetermined string
	inWords      bool
}

// Undetermined returns a result such as "Undetermined" that was read as no
// amplification though others say negative, so that it may mean inconclusive.
func (o *Outcomes) Undetermined() string {
	if !o.inWords {
		return ""
	}
	return o.undetermined
}

// Result reads a cell of a result column: a word, 0 or 1, or a Ct.
func (o *Outcomes) Result(s string) (Outcome, error) {
	if s == Uncomputed {
		return Outcome{}, errUncomputed
	}
	if out, ok := o.word(s); ok {
		o.inWords = o.inWords || out.Result == input.Negative
		if out == noAmplification && undeterminedWords.Has(s) {
			o.undetermined = s
		}
		return out, nil
	}
	if isDash(s) {
		return o.doubtful(s, Outcome{Result: input.Negative})
	}
	if IsPlaceholder(s) {
		return Outcome{}, nil
	}
	switch v, err := Small(s); {
	case err != nil:
	case v == 0:
		o.sawNegative = true
		return Outcome{Result: input.Negative}, nil
	case v == 1:
		return Outcome{Result: input.Positive}, nil
	case v >= leastCtAsResult && v <= input.MaxCt:
		return Outcome{Ct: input.Given(v)}, nil
	}
	if out, ok := o.phrase(s); ok {
		return out, nil
	}
	return Outcome{}, fmt.Errorf("%.40q is not a result; write positive, negative or invalid, or leave it empty if it is missing", s)
}

// Ct reads a cell of a Ct column: a number or a word.
func (o *Outcomes) Ct(s string) (Outcome, error) {
	if s == "" && o.Instrument {
		return noAmplification, nil
	}
	if strings.ContainsFunc(s, unicode.IsDigit) && !IsSpreadsheetError(s) {
		return o.numericCt(s)
	}
	if s == Uncomputed {
		return Outcome{}, errUncomputed
	}
	if IsSpreadsheetError(s) {
		return Outcome{}, fmt.Errorf("the Ct is the spreadsheet error %s; correct it, or leave it empty if it is missing", s)
	}
	if out, ok := o.word(s); ok {
		return out, nil
	}
	switch {
	case o.Instrument && (isDash(s) || notANumber.Has(s)):
		return noAmplification, nil
	case isDash(s) || Key(s) == "na":
		return o.doubtful(s, noAmplification)
	case IsPlaceholder(s):
		return Outcome{}, nil
	}
	return Outcome{}, notCt(s)
}

func notCt(s string) error {
	return fmt.Errorf("the Ct %.40q is not a number; write 0 for no amplification, or leave it empty if it is missing", s)
}

func (o *Outcomes) numericCt(s string) (Outcome, error) {
	number := strings.TrimLeft(s, "<>=≤≥ ")
	v, err := Small(number)
	switch bound := s[:len(s)-len(number)]; {
	case err != nil:
		return Outcome{}, notCt(s)
	case strings.ContainsAny(bound, "<≤") && v < 35:
		return Outcome{Result: input.Positive}, nil
	case strings.ContainsAny(bound, ">≥") && v >= 35, v == -1 && o.Instrument:
		v = 0
	case v == -1 && bound == "": // as Abbott writes no amplification
		return o.doubtful(s, noAmplification)
	case bound != "":
		return Outcome{}, notCt(s)
	case v < 0 || v > input.MaxCt:
		return Outcome{}, fmt.Errorf("the Ct %s is negative or above %d; write 0 for no amplification", s, input.MaxCt)
	}
	o.sawNegative = o.sawNegative || v == 0
	return Outcome{Ct: input.Given(v)}, nil
}

func (o *Outcomes) word(s string) (out Outcome, ok bool) {
	key := s
	if s != "negative" && s != "positive" {
		s, key = plainForm(s), Key(s)
	}
	switch {
	case s == "" || missingWords[key]:
	case s == "+/-" || s == "±":
		out.Result = input.Invalid
	case strings.Trim(s, "+") == "" || s == "(+)":
		out.Result, o.sawPlus = input.Positive, true
	case key == "ve" && s[0] != '+' || s == "(-)":
		out.Result = input.Negative
	case strings.Contains(s, "?") && key != "", invalidWords[key]:
		out.Result = input.Invalid
	case positiveWords[key]:
		out.Result = input.Positive
	case negativeWords[key]:
		out.Result = input.Negative
	case noCtWords[key]:
		out = noAmplification
	default:
		return out, false
	}
	o.sawNegative = o.sawNegative || out.Result == input.Negative || out == noAmplification
	return out, true
}

func isDash(s string) bool { return s != "" && strings.Trim(s, "-–—−－") == "" }

func (o *Outcomes) doubtful(s string, negative Outcome) (Outcome, error) {
	switch {
	case o.sawPlus && isDash(s):
		return negative, nil
	case !o.Final:
		return Outcome{}, fmt.Errorf("%q %w", s, ErrUndecided)
	case o.sawNegative:
		o.AsMissing = s
		return Outcome{}, nil
	}
	o.AsNegative = s
	return negative, nil
}
