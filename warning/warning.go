// Package warning describes something that gtpipe accepted but that a person
// should look at, such as a result for a pool that nobody has heard of.
//
// A warning's text is for people, and may be reworded in any release. Programs go by
// the warning's code, severity and subjects.
package warning

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// Severity says how much attention a warning needs.
type Severity string

// The severities, from least to most pressing.
const (
	// Info says how gtpipe understood the input. Nothing suggests a mistake.
	Info Severity = "info"
	// Caution says that the outcome may differ from what the sender meant.
	Caution Severity = "caution"
	// Severe points to the wrong file, id or date, or to a call that may be wrong.
	Severe Severity = "severe"
)

// Warning is one thing that a person should look at. Text, Plain and Subjects may hold person ids.
type Warning struct {
	Code     Code     `json:"code"`
	Severity Severity `json:"severity"`
	// Text is the message for someone at a terminal. Text may name flags and batches.
	Text string `json:"text"`
	// Plain is the message for someone at the web page. Plain is empty if Text serves there too.
	Plain    string   `json:"plain,omitempty"`
	Subjects Subjects `json:"subjects"`
}

// Subjects are the things that a warning is about. A field that does not apply is empty.
type Subjects struct {
	// File and Line give the first place in a user's file. Line counts from 1.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	// Columns are headings, as the file spells them.
	Columns []string `json:"columns,omitempty"`
	// Samples are names of wells, controls or targets in an instrument's export.
	Samples []string `json:"samples,omitempty"`
	People  []string `json:"people,omitempty"`
	Pools   []string `json:"pools,omitempty"`
	// Dates are those of rounds or of rows. The undated round is not listed.
	Dates []input.Day `json:"dates,omitempty"`
	// Batch is the event of an earlier upload.
	Batch uint64 `json:"batch,omitempty"`
	// Omitted counts the subjects that were cut from lists longer than MaxListed.
	Omitted int `json:"omitted,omitempty"`
}

// MaxListed is the longest list of subjects of one sort. The limit keeps the
// receipt for a large file with every id wrong within a message broker's usual 1 MB.
const MaxListed = 200

// New returns a warning with the code's severity, and a text formatted as by
// fmt.Sprintf. Each list of subjects is put in reading order, without repeats.
func New(code Code, about Subjects, format string, args ...any) Warning {
	for _, ids := range []*[]string{&about.Columns, &about.Samples, &about.People, &about.Pools} {
		sorted := slices.SortedFunc(slices.Values(*ids), input.CompareIDs)
		*ids = shorten(slices.Compact(sorted), &about.Omitted)
	}
	dates := slices.Compact(slices.Sorted(slices.Values(about.Dates)))
	dates = slices.DeleteFunc(dates, func(date input.Day) bool { return date == input.Undated })
	about.Dates = shorten(dates, &about.Omitted)
	return Warning{Code: code, Severity: code.Severity(), Text: fmt.Sprintf(format, args...), Subjects: about}
}

// shorten cuts a list to MaxListed elements, and adds the number cut to omitted.
func shorten[T any](list []T, omitted *int) []T {
	if len(list) == 0 {
		return nil
	}
	kept := min(len(list), MaxListed)
	*omitted += len(list) - kept
	return slices.Clone(list[:kept])
}

// Plainly returns the warning with Plain formatted as by fmt.Sprintf.
func (w Warning) Plainly(format string, args ...any) Warning {
	w.Plain = fmt.Sprintf(format, args...)
	return w
}

// Texts returns the Text of each warning. The result is never nil, so its JSON is a list.
func Texts(warnings []Warning) []string {
	texts := make([]string, len(warnings))
	for i, w := range warnings {
		texts[i] = w.Text
	}
	return texts
}
