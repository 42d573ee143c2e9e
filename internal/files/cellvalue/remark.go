package cellvalue

import (
	"regexp"
	"strings"
)

var (
	fineWords = NewWords(`ok okay valid pass passed done complete completed final tested success successful succeeded good normal accepted
		approved released verified validated reviewed reported clear correct correct-pipetting no-error no-errors no-flags none transferred pipetted
		dispensed pooled added received finished within-range in-range gültig io erfolgreich valide conforme`)
	yesWords = NewWords("true yes y 1 x checked wahr vrai verdadero vero ja oui")
	noWords  = NewWords("false no n 0 unchecked falsch faux falso nein non")

	trouble = regexp.MustCompile(`(?i)\b(?:fail(?:ed|ure|s)?|invalid|inconclusive|indeterminate|equivocal|errors?|inhibit\w*|repeat|re-?(?:run|test|do|extract)|` +
		`contaminat\w*|clot(?:s|ted)?|insufficient|qns|evaporat\w*|leak\w*|spill\w*|bubbles?|abort\w*|reject\w*|void|discard\w*|cancell?ed|skipped|missing|pending|` +
		`dried|empty|wrong|mislabel+ed|swapped|mix(?:ed)?[ -]up|do not (?:use|report)|not (?:valid|ok|done|run|added|enough|pipetted|transferred|dispensed|loaded|found|received|collected)|` +
		`no (?:liquid|sample|tube|volume|master ?mix)|low (?:volume|passive reference)|multi ct|fehler|ungültig|wiederholen)\b`)
	// allClear takes "no error" and the like out of a remark.
	allClear = regexp.MustCompile(`(?i)\b(?:no|not|without|non)[ -](?:pcr )?(?:errors?|inhibit\w*|contaminat\w*|clots?|bubbles?|leaks?|repeat|re-?test|fail\w*)`)
)

// IsFine says whether s is a word for "all went well".
func IsFine(s string) bool { return fineWords.Has(s) }

// IsYes says whether s is a word for yes or true.
func IsYes(s string) bool { return yesWords.Has(s) }

// IsNo says whether s is a word for no or false.
func IsNo(s string) bool { return noWords.Has(s) }

// SpeaksOfTrouble says whether free text says that something went wrong.
func SpeaksOfTrouble(s string) bool {
	s = strings.ReplaceAll(s[:min(len(s), 500)], "_", " ")
	return trouble.MatchString(allClear.ReplaceAllString(s, ""))
}

var failureWords = NewWords("invalid failed fail error inhibited inconclusive rejected aborted")

// IsFailure says whether s is a word that marks a failure under any heading.
func IsFailure(s string) bool {
	return len(s) >= 4 && len(s) <= 12 && !HasDigit(s) && failureWords.Has(s)
}

// HasFootnote says whether s has a sign that refers to a footnote or calls for attention, as "Negative*" has.
func HasFootnote(s string) bool { return strings.ContainsAny(s, "*†‡§!#※＊") }
