package phrase

import (
	"fmt"
	"strings"
)

// Quoted lists the first few cells that are not empty.
func Quoted(cells []string) string {
	const shown = 12
	var list []string
	for _, c := range cells {
		if len(list) == shown {
			list = append(list, "…")
			break
		}
		if c != "" {
			list = append(list, fmt.Sprintf("%.40q", c))
		}
	}
	return strings.Join(list, ", ")
}
