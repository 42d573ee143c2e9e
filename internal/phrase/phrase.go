// Package phrase words counts and lists for messages.
package phrase

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// Count gives "1 pool" or "3 pools". The plural of "person" is "people".
func Count(n int, noun string) string {
	switch {
	case n == 1:
	case noun == "person":
		noun = "people"
	default:
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

const shownIDs = 12

// IDs gives the first few ids in reading order, and how many more there are.
func IDs(ids []string) string { return IDsUpTo(ids, shownIDs) }

// IDsUpTo is IDs for a message whose reader has to act on each id. It gives up to most of them.
func IDsUpTo(ids []string, most int) string {
	ids = slices.SortedFunc(slices.Values(ids), input.CompareIDs)
	if len(ids) <= most {
		return strings.Join(ids, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(ids[:most], ", "), len(ids)-most)
}

// Round gives "the round of 2026-03-02" or "the undated round".
func Round(date input.Day) string {
	if date == input.Undated {
		return "the undated round"
	}
	return "the round of " + date.String()
}

// Dates gives the first few dates, and how many more there are.
func Dates(dates []input.Day) string {
	texts := make([]string, len(dates))
	for i, date := range dates {
		texts[i] = date.String()
	}
	return IDs(texts)
}
