package study

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// extensions are those of a study's files, each of which may be followed by .gz.
var extensions = []string{"", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl", ".ndjson",
	".rdml", ".rdm", ".lc96p", ".lis"}

var (
	firstWord  = regexp.MustCompile(`^[a-z]+`)
	spareCopy  = regexp.MustCompile(`[^a-z](?:old|bak|backup|copy|orig|original|template|readme|notes)(?:$|[^a-z])`)
	dateInName = regexp.MustCompile(`(?:^|\D)(\d{4}[-._]\d\d?[-._]\d\d?|\d\d?[-._]\d\d?[-._]20\d\d|20[2-9]\d[01]\d[0-3]\d)(?:\D|\d{4,6}\b|$)`)
)

// KindOf returns the kind that a file's name begins with, or 0.
func KindOf(name string) input.Kind {
	kind, _ := input.ParseKind(firstWord.FindString(strings.ToLower(name)))
	return kind
}

// stemOf gives a name in lower case without its ending, or "" if that is not a table's.
func stemOf(name string) string {
	name = strings.TrimSuffix(strings.ToLower(name), ".gz")
	if extension := filepath.Ext(name); slices.Contains(extensions, extension) {
		return strings.TrimSuffix(name, extension)
	}
	return ""
}

// studyKind is KindOf for a study, which may also hold the truth, and files that are no input.
func studyKind(name string) input.Kind {
	switch stem := stemOf(name); {
	case stem == input.Truth.String():
		return input.Truth
	case spareCopy.MatchString(stem):
		return 0
	default:
		return KindOf(stem)
	}
}

// DateInName returns the first date in a file's name, or Undated. That on a
// list of people is more often when it was saved than when it applies.
func DateInName(name string, kind input.Kind, opts table.Options) (input.Day, error) {
	match := dateInName.FindStringSubmatch(name)
	if match == nil || kind == input.People {
		return input.Undated, nil
	}
	opts, err := opts.For(kind)
	if err != nil {
		return input.Undated, err
	}
	date, err := (&cellvalue.Dates{Order: opts.DateOrder}).Parse(strings.ReplaceAll(match[1], "_", "-"))
	if err != nil {
		return input.Undated, input.Errorf(name, 0, "the date in the name: %v", err)
	}
	return date, nil
}
