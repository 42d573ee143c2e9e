package fileformat

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestTheDocumentedLimitsAreTheRealOnes(t *testing.T) {
	page, err := os.ReadFile("../../../docs/files.md")
	for _, limit := range []string{fmt.Sprintf("| JSON or a workbook | %d MiB", maxLoaded>>20), fmt.Sprintf("beyond %d MiB", freeBytes>>20)} {
		if !strings.Contains(string(page), limit) {
			t.Errorf("the page does not say %q (%v)", limit, err)
		}
	}
}
