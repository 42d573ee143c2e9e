package column

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// This file says what the single words of a heading suggest, where the whole heading is unknown.
// A hint decides nothing. The reader follows it only if the column's cells agree.

// stemLength is the number of letters in which two forms of a word must agree, as "absent" and "absence" do.
const stemLength = 5

func stem(word string) string {
	key := cellvalue.Key(word)
	return key[:min(len(key), stemLength)]
}

// Mentions says whether a word of a heading is a form of one of the words in a list, which spaces separate.
func Mentions(heading, list string) bool {
	wanted := strings.Fields(list)
	return slices.ContainsFunc(cellvalue.WordsOf(heading), func(word string) bool {
		own := stem(word)
		return slices.ContainsFunc(wanted, func(w string) bool { return !strings.Contains(w, "-") && stem(w) == own })
	})
}

// Suggests says whether a word of a heading is a usual heading for a detail of some kind of table:
// "Parent Mobile" suggests Phone, and "Attendance Code" suggests Present.
func Suggests(heading string, f Field) bool {
	for _, headings := range detailHeadings {
		if Mentions(heading, headings[f]) {
			return true
		}
	}
	return false
}

// SuggestsGroup says whether a heading ends in a word for a group of people, as "Reg Group" does.
func SuggestsGroup(heading string) bool {
	words := cellvalue.WordsOf(heading)
	return len(words) > 1 && (groupHeadings.Has(words[len(words)-1]) || strings.EqualFold(words[len(words)-1], "group"))
}

// NamesSampling says whether a heading speaks of taking a sample, as "Date Collected" does.
func NamesSampling(heading string) bool {
	key := cellvalue.Key(heading)
	return strings.Contains(key, "sampl") || strings.Contains(key, "collect") || strings.Contains(key, "swab")
}

// NamesSample says whether a heading of ids is about tubes and not about people, as "Sample ID" is.
func NamesSample(heading string) bool { return Mentions(heading, "sample specimen probe barcode tube") }

// NamesPool says whether a heading is about a pool, as "Pool Result" is.
func NamesPool(heading string) bool { return Mentions(heading, "pool pooled pools") }

// DescribesPerson says whether a list of people would read a heading as a name, a phone number, a family or a group,
// or whether the heading is that of the sex, which divides every list in two.
func DescribesPerson(heading string) bool {
	people := Schemas[input.People]
	detail, isDetail := people.details[cellvalue.Key(heading)]
	return NamesSex(heading) || NamesFamily(heading) || groupHeadings.Has(heading) || isDetail && slices.Contains([]Field{Name, FirstName, LastName, Phone}, detail)
}

// NamesSex says whether a heading is that of the sex.
func NamesSex(heading string) bool {
	key := cellvalue.Key(heading)
	return key == "sex" || key == "gender"
}

// NamesFamily says whether a list of people would read a heading as the family.
func NamesFamily(heading string) bool {
	found, ok := Schemas[input.People].LookUp(heading)
	return ok && found.Field == Family
}

// NamesPlace says whether a table of results would read a heading as a pool, a plate or a well.
func NamesPlace(heading string) bool {
	found, ok := Schemas[input.Results].LookUp(heading)
	return ok && (found.Field == Plate || found.Field == Well || found.Field == Pool && NamesPool(heading))
}

var bracketed = regexp.MustCompile(`^(.*?)\s*[(\[（](.*)[)\]）]$`)

// CutBrackets splits "Present (Y/N)" into "Present" and "Y/N".
func CutBrackets(heading string) (before, inside string) {
	match := bracketed.FindStringSubmatch(heading)
	if match == nil {
		return heading, ""
	}
	return match[1], match[2]
}
