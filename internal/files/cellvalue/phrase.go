package cellvalue

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// snomedResults are the SNOMED CT codes with which laboratory systems report a qualitative test.
var snomedResults = map[string]input.Result{
	"260373001":       input.Positive, // Detected
	"10828004":        input.Positive, // Positive
	"260415000":       input.Negative, // Not detected
	"260385009":       input.Negative, // Negative
	"419984006":       input.Invalid,  // Inconclusive
	"42425007":        input.Invalid,  // Equivocal
	"82334004":        input.Invalid,  // Indeterminate
	"455371000124106": input.Invalid,  // Invalid result
	"125154007":       input.Invalid,  // Specimen unsatisfactory for evaluation
}

var (
	phraseBreak = regexp.MustCompile(`[()\[\]:;,^]| [-–/] `)
	// connectives may stand beside a result without changing it, as in "Negative for SARS-CoV-2 RNA".
	connectives = NewWords("result test for rna dna virus pcr sct")
)

// phrase reads a result that has further words or a code around it, such as
// "SARS-CoV-2 Not Detected" or "Negative (260415000)". Every part must say the same.
func (o *Outcomes) phrase(s string) (out Outcome, ok bool) {
	diseases, rest := Diseases(s)
	if len(rest) > longestPhrase || strings.HasPrefix(s, NestedMark) {
		return Outcome{}, false
	}
	for _, part := range phraseBreak.Split(rest, -1) {
		part = strings.Join(slices.DeleteFunc(strings.Fields(part), connectives.Has), " ")
		if Key(part) == "" {
			continue
		}
		if Key(part) == "nodetected" { // what is left of "No SARS-CoV-2 detected"
			part = "not detected"
		}
		said, known := new(Outcomes).word(part)
		if result, isCode := snomedResults[part]; isCode {
			said, known = Outcome{Result: result}, true
		}
		// A single letter that is left over, as in "N (gene)", is no result.
		if !known || len(part) == 1 || ok && said != out {
			return Outcome{}, false
		}
		out, ok = said, true
	}
	if ok {
		o.sawNegative = o.sawNegative || out.Result == input.Negative
		o.Diseases = AddDiseases(o.Diseases, diseases...)
	}
	return out, ok
}

// PlainResult reads a word that can only be a test's result, such as "positive" or "not detected".
// It gives 0 for anything else, and so also for "yes", "present" and numbers.
func PlainResult(s string) input.Result {
	if len(s) < 3 || len(s) > longestPhrase || IsYes(s) || IsNo(s) || IsAttendance(s) {
		return 0
	}
	var outcomes Outcomes
	out, ok := outcomes.word(s)
	if !ok {
		out, _ = outcomes.phrase(s)
	}
	return out.Result
}

// IsAttendance says whether s is "present" or "absent", which a register says of a person,
// and some assays of a virus.
func IsAttendance(s string) bool {
	return strings.EqualFold(s, "present") || strings.EqualFold(s, "absent")
}

var (
	antigenWords = NewWords("antigen ag rat lft lfd rapid rapid-test rapid-antigen antigen-test lateral-flow home-test self-test schnelltest")
	// antibodyTest shows a past infection, and says nothing about a present one.
	antibodyTest = regexp.MustCompile(`(?i)\big[gma]\b|antibod|serolog`)
)

// TestType reads the name of a test, such as "RT-PCR" or "Rapid antigen".
func TestType(s string) (test input.TestType, known bool) {
	key := Key(s)
	switch {
	case IsAntibodyTest(s):
		return 0, false
	case antigenWords[key], strings.Contains(key, "antigen"):
		return input.Antigen, true
	case strings.Contains(key, "pcr"):
		return input.PCR, true
	case slices.ContainsFunc(WordsOf(s), antigenWords.Has):
		return input.Antigen, true
	}
	return 0, false
}

// MentionsAntigenTest says whether a word, or two words in a row, of a title name an antigen test.
func MentionsAntigenTest(title string) bool {
	words := WordsOf(title)
	for i := range words {
		test, _ := TestType(strings.Join(words[i:min(i+2, len(words))], " "))
		if test == input.Antigen {
			return true
		}
	}
	return false
}

// IsAntibodyTest says whether s names a test for antibodies.
func IsAntibodyTest(s string) bool { return len(s) <= longestPhrase && antibodyTest.MatchString(s) }
