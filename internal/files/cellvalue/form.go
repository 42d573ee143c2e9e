package cellvalue

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/gtpipe/gtpipe/input"
)

var (
	word = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\pL+`)
	// phoneNumber wants a leading + or 0, or groups of digits as in 555-0101.
	phoneNumber = regexp.MustCompile(`^(?:[+0(][\d ()./-]{7,19}|\d{2,4}(?:[ .-]\d{2,4})*[ .-]\d{3,8})$`)
)

// WordsOf splits a heading or a short text into its words: "sampleID_2" has "sample" and "ID".
func WordsOf(s string) []string { return word.FindAllString(s[:min(len(s), longestPhrase)], -1) }

// Series returns an id with # for each run of digits. K1 and K204 are of one series, and T501 is of another.
// It tells more ids apart than Shape does.
func Series(id string) string {
	return digits.ReplaceAllString(strings.ToLower(id[:min(len(id), longestPhrase)]), "#")
}

// IsCapitalised says whether s could be a name, or a part of one: it has no digit, and starts with
// a letter that is not in lower case.
func IsCapitalised(s string) bool {
	for _, first := range s {
		return unicode.IsLetter(first) && !unicode.IsLower(first) && !HasDigit(s)
	}
	return false
}

// IsFullName says whether s looks like "Robin Vale" or "Vale, Robin".
func IsFullName(s string) bool {
	last := s[strings.LastIndexAny(s, " ,")+1:]
	return last != s && IsCapitalised(s) && IsCapitalised(last)
}

// IsPhone says whether s looks like a phone number.
func IsPhone(s string) bool {
	return len(s) >= len("555-0101") && phoneNumber.MatchString(s) && PossibleDays(s) == nil
}

// IsNumber says whether s is a number with either decimal mark.
func IsNumber(s string) bool {
	_, err := Small(s)
	return err == nil
}

// PossibleDays returns the days that s may stand for: two for 03/04/2026, one for 2026-03-14,
// and none for a bare number or other text.
func PossibleDays(s string) []input.Day {
	if !HasDigit(s) || IsWhole(s) {
		return nil
	}
	var days []input.Day
	for _, order := range []string{"dmy", "mdy"} {
		day, err := (&Dates{Order: order}).parse(s)
		if err == nil && (days == nil || days[0] != day) {
			days = append(days, day)
		}
	}
	return days
}
