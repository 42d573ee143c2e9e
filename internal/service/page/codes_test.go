package page

import (
	"regexp"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

// A script that names a code which the daemon never sends would silently stop recognising a warning.
func TestTheScriptsNameOnlyCodesThatExist(t *testing.T) {
	known := []string{string(input.MissingColumn), string(input.MissingDate), string(input.UndatedBesideDated), string(input.UnaccountedFor), string(input.UnseenChange)}
	for _, code := range warning.Codes() {
		known = append(known, string(code))
	}
	mention := regexp.MustCompile(`\bcode [!=]== '[^']+'|\bexcept\([\w.]+(, '[^']+')+|\breworded = \[.*`)
	quoted := regexp.MustCompile(`'([^']+)'`)
	entries, err := assets.ReadDir("assets")
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for _, entry := range entries {
		script, err := assets.ReadFile("assets/" + entry.Name())
		if err != nil {
			t.Fatal(err)
		}
		for _, found := range mention.FindAllString(string(script), -1) {
			for _, code := range quoted.FindAllStringSubmatch(found, -1) {
				checked++
				if !slices.Contains(known, code[1]) {
					t.Errorf("%s names the code %q", entry.Name(), code[1])
				}
			}
		}
	}
	if checked < 10 {
		t.Errorf("found only %d codes in the scripts", checked)
	}
}
