package inbox

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

var (
	// unfinished are the endings that programs give a file until it is whole.
	unfinished = []string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp"}
	litter     = []string{optionsFile, "thumbs.db", "desktop.ini"}

	firstWord  = regexp.MustCompile(`^[a-z]+`)
	dateInName = regexp.MustCompile(`(?:^|\D)(\d{4}[-._]\d\d?[-._]\d\d?|\d\d?[-._]\d\d?[-._]20\d\d|20[2-9]\d[01]\d[0-3]\d)(?:\D|\d{4,6}\b|$)`)
)

func ignored(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") || strings.HasSuffix(name, "~") ||
		slices.Contains(unfinished, path.Ext(name)) || slices.Contains(litter, name)
}

// kindOf returns the kind that a name begins with, or 0.
func kindOf(name string) input.Kind {
	kind, _ := input.ParseKind(firstWord.FindString(strings.ToLower(name)))
	return kind
}

// dateOf returns the first date in a name, or Undated. order is as in cell.Dates.
func dateOf(name, order string) (input.Day, error) {
	match := dateInName.FindStringSubmatch(name)
	if match == nil {
		return input.Undated, nil
	}
	return (&cellvalue.Dates{Order: order}).Parse(strings.ReplaceAll(match[1], "_", "-"))
}
