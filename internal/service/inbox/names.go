package inbox

import (
	"path"
	"slices"
	"strings"
)

var (
	// unfinished are the endings that programs give a file until it is whole.
	unfinished = []string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp"}
	litter     = []string{optionsFile, "thumbs.db", "desktop.ini"}
)

func ignored(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") || strings.HasSuffix(name, "~") ||
		slices.Contains(unfinished, path.Ext(name)) || slices.Contains(litter, name)
}
