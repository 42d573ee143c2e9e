package inbox

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

var (
	// unfinished are the endings that programs give a file until it is whole.
	unfinished = []string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp"}
	litter     = []string{optionsFile, "thumbs.db", "desktop.ini"}

	firstWord  = regexp.MustCompile(`^[a-z]+`)
	dateInName = regexp.MustCompile(`(?:^|\D)(\d{4}-\d\d-\d\d)(?:\D|$)`)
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

// dateOf returns the first date in a name, or "".
func dateOf(name string) string {
	if match := dateInName.FindStringSubmatch(name); match != nil {
		return match[1]
	}
	return ""
}
