package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/textsheet"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Cases returns some of a list's cases as a table, with each person's groups.
// If names is not nil it has their names and phone numbers too.
func Cases(view eventlog.View, date input.Day, some []cases.Case, names directory.Book) (textsheet.Sheet, error) {
	people, err := roster.Read(view, date)
	groups := input.GroupNames(people.Table)
	header := []string{"person", "state", "since", "until", "evidence", "own_test", "sample", "overruled_by", "reason"}
	sheet := textsheet.Sheet{Name: "cases", Rows: [][]string{slices.Concat(header, groups, private(names, "name", "phone"))}}
	for _, c := range some {
		row := []string{c.Person, string(c.State), c.Since.Cell(), c.Until.Cell(), string(c.Evidence), string(c.OwnTest), c.Sample.Cell(), c.OverruledBy, c.Reason}
		sheet.Rows = append(sheet.Rows, append(row, about(people.Of(c.Person), groups, names)...))
	}
	return sheet, err
}

// People returns members as a table. names is as for Cases.
func People(members []roster.Member, names directory.Book) textsheet.Sheet {
	all := &input.Table{Person: make([]uint32, len(members))}
	for _, m := range members {
		all.Detail = append(all.Detail, input.Detail{Groups: m.Groups})
	}
	groups := input.GroupNames(all)
	sheet := textsheet.Sheet{Name: "people", Rows: [][]string{slices.Concat([]string{"person", "family", "joined", "left"}, groups, private(names, "name", "phone"), []string{"consent"})}}
	for _, m := range members {
		consent := cmp.Or(m.Consent, input.ConsentGiven).String()
		sheet.Rows = append(sheet.Rows, slices.Concat([]string{m.Person, m.Family, m.Joined.Cell(), m.Left.Cell()}, about(m, groups, names), []string{consent}))
	}
	return sheet
}

func about(m roster.Member, groups []string, names directory.Book) (cells []string) {
	for _, name := range groups {
		cells = append(cells, m.Groups.Get(name))
	}
	return append(cells, private(names, names[m.Person].Name, names[m.Person].Phone)...)
}

func private(names directory.Book, cells ...string) []string {
	if names == nil {
		return nil
	}
	return cells
}

// Search returns the members whose id, name, family or groups hold a text, whatever the case
// and the accents. Someone whose id, name or family it is comes first.
func Search(members []roster.Member, names directory.Book, text string) []roster.Member {
	text = phrase.Fold(strings.TrimSpace(text))
	if text == "" {
		return members
	}
	var exact, family, others []roster.Member
	inGroups := map[input.Groups]bool{}
	for _, m := range members {
		_, known := inGroups[m.Groups]
		if !known {
			inGroups[m.Groups] = strings.Contains(phrase.Fold(m.Groups.String()), text)
		}
		id, name, familyID := phrase.Fold(m.Person), phrase.Fold(names[m.Person].Name), phrase.Fold(m.Family)
		// A person's page says "family f1", as it says "class 7B".
		familyText := strings.TrimPrefix(text, "family ")
		switch {
		case id == text || name == text:
			exact = append(exact, m)
		case familyID == text || familyID == familyText:
			family = append(family, m)
		case inGroups[m.Groups] || strings.Contains(id, text) || strings.Contains(name, text) || strings.Contains(familyID, text):
			others = append(others, m)
		}
	}
	return slices.Concat(exact, family, others)
}
