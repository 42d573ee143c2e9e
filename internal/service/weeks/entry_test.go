package weeks

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// day counts days from the Sunday before the week. Day 0 stands for no date.
type day int

// never is later than every date of a week.
const never day = 1000

func (d day) noon() time.Time { return time.Date(2026, time.March, 1+int(d), 12, 0, 0, 0, time.UTC) }

func (d day) String() string {
	if d == 0 {
		return ""
	}
	return d.noon().Format(time.DateOnly)
}

func parseDay(text string) day {
	moment, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0
	}
	return day((moment.Add(12 * time.Hour).Sub(day(0).noon())) / (24 * time.Hour))
}

// UnmarshalText reads anything but a date as no date.
func (d *day) UnmarshalText(text []byte) error {
	*d = parseDay(string(text))
	return nil
}

// kind is a kind of entry. The kinds of upload are named as their routes are.
type kind string

const (
	list     kind = "people"
	register kind = "samples"
	layout   kind = "pools"
	results  kind = "results"
	tests    kind = "status"
	action   kind = "actions"
	settings kind = "settings"
)

// Results and calls.
const (
	positive = "positive"
	negative = "negative"
	invalid  = "invalid"
	retest   = "retest"
)

// row is one line of a file, by heading.
type row map[string]string

// entry is one thing that a coordinator sends. An entry never changes.
type entry struct {
	kind kind
	// date is the date of all rows, of the action, or from which the settings hold. sent is the clock's day.
	date, sent day
	// rows belong to an upload. All rows have the same headings.
	rows []row
	// verb, person and until belong to an action.
	verb, person string
	until        day
	policy       policy
}

type policy struct{ isolation, exempt day }

func (e *entry) isUpload() bool { return len(e.rows) > 0 }

// request returns the method, the path below the cohort, and the body that send the entry.
func (e *entry) request() (method, path, body string) {
	switch e.kind {
	case settings:
		path = "?wait"
		if e.date != 0 {
			path += "&from=" + e.date.String()
		}
		const format = `{"decoder": "dd", "denoiser": "bernoulli", "time_zone": "UTC", "isolation_days": %d, "exempt_days": %d}`
		return "PUT", path, fmt.Sprintf(format, e.policy.isolation, e.policy.exempt)
	case action:
		text, _ := json.Marshal(struct {
			Action string   `json:"action"`
			People []string `json:"people"`
			Date   string   `json:"date"`
			Until  string   `json:"until,omitempty"`
			Reason string   `json:"reason"`
		}{e.verb, []string{e.person}, e.date.String(), e.until.String(), "test"})
		return "POST", "/actions?wait", string(text)
	}
	return "POST", "/" + string(e.kind) + "?wait", e.csv()
}

func (e *entry) csv() string {
	headings := sortedKeys(e.rows[0])
	dateHeading, dateCell := "", ""
	if e.date != 0 {
		dateHeading, dateCell = "date,", e.date.String()+","
	}
	lines := []string{dateHeading + strings.Join(headings, ",")}
	for _, r := range e.rows {
		var cells []string
		for _, heading := range headings {
			cells = append(cells, r[heading])
		}
		lines = append(lines, dateCell+strings.Join(cells, ","))
	}
	return strings.Join(lines, "\n") + "\n"
}

// subject returns the person or pool that a row is about. A barcode gives the person for whom the generator made it.
func (e *entry) subject(r row) string {
	if e.kind == layout || e.kind == results {
		return r["pool"]
	}
	person, _, _ := strings.Cut(strings.TrimPrefix(r["person"], "T"), "x")
	return person
}

func barcode(person string, date day) string { return fmt.Sprintf("T%sx%02d", person, int(date)) }

func isBarcode(id string) bool { return strings.HasPrefix(id, "T") }

// mayDisagree reports whether the order of two entries is allowed to matter.
func mayDisagree(a, b *entry) bool {
	if a.kind != b.kind || a.kind == layout {
		return false // the members of pools add up
	}
	if a.kind == settings {
		return true
	}
	if a.date != b.date && (a.kind == register || a.kind == results || a.kind == list && a.date != 0 && b.date != 0) {
		return false
	}
	for _, x := range a.rows {
		for _, y := range b.rows {
			sameTest := x["test"] == y["test"]
			agree := a.kind != list && a.date == b.date && a.kind != tests && maps.Equal(x, y)
			if a.subject(x) == b.subject(y) && sameTest && !agree {
				return true
			}
		}
	}
	return false
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
