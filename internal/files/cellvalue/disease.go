package cellvalue

import (
	"regexp"
	"slices"
)

// Disease is the name of a pathogen that tests are often made for.
type Disease string

// SARSCoV2 is the disease that a bare gene name, such as N1 or ORF1ab, is taken to belong to.
const SARSCoV2 Disease = "SARS-CoV-2"

// diseaseNames has a pattern for the usual spellings of each disease. A spelling must not touch
// another letter, so that "fluor" is no flu. The more specific patterns come first.
var diseaseNames = []struct {
	disease  Disease
	spelling *regexp.Regexp
}{
	{SARSCoV2, spelled(`sars[ _-]?(?:cov|coronavirus)[ _-]?2?|sars2?|covid(?:[ _-]?19)?|(?:2019[ _-]?)?ncov|sc2|cov-?2`)},
	{"influenza A", spelled(`(?:influenza|flu|inf)[ _-]?a`)},
	{"influenza B", spelled(`(?:influenza|flu|inf)[ _-]?b`)},
	{"influenza", spelled(`influenza|flu`)},
	{"RSV", spelled(`h?rsv(?:[ _-]?[ab])?`)},
	{"hMPV", spelled(`hmpv`)},
	{"norovirus", spelled(`noro(?:virus)?`)},
	{"HPV", spelled(`hpv`)},
	{"mpox", spelled(`mpxv?|mpox`)},
	{"hepatitis B", spelled(`hbv`)},
	{"hepatitis C", spelled(`hcv`)},
	{"HIV", spelled(`hiv`)},
}

func spelled(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|\PL)(?:` + pattern + `)(?:$|\PL)`)
}

// longestPhrase bounds the text that is searched for words. No name of a test or result is longer.
const longestPhrase = 120

// Diseases returns the diseases that a text names, and the text without their names.
// For "SARS-CoV-2 Not Detected" it gives SARS-CoV-2 and " Not Detected".
func Diseases(text string) (named []Disease, rest string) {
	if len(text) > longestPhrase {
		return nil, text
	}
	for _, name := range diseaseNames {
		if name.spelling.MatchString(text) {
			named = append(named, name.disease)
			text = name.spelling.ReplaceAllString(text, " ")
		}
	}
	return named, text
}

// AddDiseases returns list with each of more that it lacks.
func AddDiseases(list []Disease, more ...Disease) []Disease {
	for _, disease := range more {
		if !slices.Contains(list, disease) {
			list = append(list, disease)
		}
	}
	return list
}

// DiseaseNames returns the diseases as text, for a message.
func DiseaseNames(diseases []Disease) []string {
	names := make([]string, len(diseases))
	for i, disease := range diseases {
		names[i] = string(disease)
	}
	return names
}
