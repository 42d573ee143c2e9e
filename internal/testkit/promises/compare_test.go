//go:build promises

package promises

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// facts are statements about an output, such as ".calls[].person is string".
type facts map[string]bool

// keeps fails for each fact that holds of was and not of now.
func keeps(t *testing.T, what string, was, now facts) {
	t.Helper()
	if len(was) == 0 {
		t.Errorf("%s: found nothing to compare", what)
	}
	lost := slices.DeleteFunc(slices.Sorted(maps.Keys(was)), func(fact string) bool { return now[fact] })
	if len(lost) > 0 {
		t.Errorf("%s: %d lost:\n%s", what, len(lost), strings.Join(lost[:min(len(lost), 12)], "\n"))
	}
}

var (
	csvHeader  = regexp.MustCompile(`^\w+(,[^,\n]+)+\r?\n`)
	metricType = regexp.MustCompile(`(?m)^# TYPE gtpipe_.*`)
)

// shape gives the fields of JSON with their types, the columns of CSV with
// their places, or the names of metrics. Other text has none.
func shape(text string) facts {
	f := facts{}
	for _, metric := range metricType.FindAllString(text, -1) {
		f[metric] = true
	}
	if header := csvHeader.FindString(text); header != "" {
		for i, name := range strings.Split(strings.TrimSpace(header), ",") {
			f[fmt.Sprintf("column %d is %s", i+1, name)] = true
		}
	}
	walkJSON(text, func(int) string { return "[]" }, func(path string, value any) {
		if f[path] = true; value != nil {
			f[fmt.Sprintf("%s is %T", path, value)] = true
		}
	})
	return f
}

// contents gives every value of JSON that is not zero or empty, with its place.
func contents(text string) facts {
	f := facts{}
	walkJSON(text, func(i int) string { return fmt.Sprintf("[%d]", i) }, func(path string, value any) {
		switch value.(type) {
		case string, float64, bool:
			if value != "" && value != 0.0 && value != false {
				f[fmt.Sprintf("%s = %v", path, value)] = true
			}
		}
	})
	return f
}

// walkJSON visits all values in a series of JSON objects or arrays.
func walkJSON(text string, index func(int) string, visit func(path string, value any)) {
	var walk func(string, any)
	walk = func(path string, value any) {
		visit(path, value)
		switch value := value.(type) {
		case map[string]any:
			for key, field := range value {
				walk(path+"."+key, field)
			}
		case []any:
			for i, element := range value {
				walk(path+index(i), element)
			}
		}
	}
	if !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
		return
	}
	for i, decoder := 0, json.NewDecoder(strings.NewReader(text)); decoder.More(); i++ {
		var value any
		check(decoder.Decode(&value))
		walk(index(i), value)
	}
}

// sameTable demands the release's rows, digit for digit. Today's may go on with more columns.
func sameTable(t *testing.T, what, release, today string) {
	t.Helper()
	was, now := must(csv.NewReader(strings.NewReader(release)).ReadAll()), must(csv.NewReader(strings.NewReader(today)).ReadAll())
	if len(was) < 2 || len(was) != len(now) {
		t.Fatalf("%s: the release gives %d lines and today's gtpipe %d", what, len(was), len(now))
	}
	for i, row := range was {
		if len(now[i]) < len(row) || !slices.Equal(row, now[i][:len(row)]) {
			t.Fatalf("%s, line %d: the release gives %v and today's gtpipe %v", what, i+1, row, now[i])
		}
	}
}
