package invitations

import (
	"maps"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/textsheet"
)

// Sheet returns the listing as a table for a spreadsheet, with a column for each kind of group.
// If names is not nil the table has a column of names too. What is not known is an empty cell.
func (l *Listing) Sheet(names directory.Book) textsheet.Sheet {
	groups := l.groupNames()
	header := []string{"date", "person", "invited", "reason", "reason_text", "value", "rank", "days_since_sample", "sampled"}
	header = append(header, groups...)
	if names != nil {
		header = append(header, "name")
	}
	sheet := textsheet.Sheet{Name: "invitations", Rows: [][]string{header}}
	for _, m := range l.Members {
		row := []string{
			l.Date.Cell(), m.Person, yesOrNo(&m.Invited), m.Reason.String(), m.ReasonText, strconv.FormatFloat(float64(m.Value), 'g', -1, 32),
			emptyIfZero(m.Rank), emptyIfZero(m.DaysSinceSample), yesOrNo(m.Sampled),
		}
		for _, name := range groups {
			row = append(row, m.Groups.Get(name))
		}
		if names != nil {
			row = append(row, names[m.Person].Name)
		}
		sheet.Rows = append(sheet.Rows, row)
	}
	return sheet
}

// groupNames returns, in order, the kinds of group that any member has, such as "bus" and "class".
func (l *Listing) groupNames() []string {
	names := map[string]bool{}
	for _, m := range l.Members {
		for name := range m.Groups.All() {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func yesOrNo(answer *bool) string {
	switch {
	case answer == nil:
		return ""
	case *answer:
		return "yes"
	}
	return "no"
}

func emptyIfZero(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}
