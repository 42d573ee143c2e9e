package main

import (
	"errors"
	"fmt"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
)

// atFlag is a point in a log: after an event, or at a time.
type atFlag struct {
	text string
	seq  uint64
	// before is the end of the day, minute or second that was named.
	before time.Time
}

func (f *atFlag) String() string { return f.text }
func (f *atFlag) Type() string   { return "SEQ|TIME" }

func (f *atFlag) Set(text string) error {
	if seq, err := strconv.ParseUint(text, 0, 64); err == nil {
		*f = atFlag{text: text, seq: seq}
		return nil
	}
	for layout, length := range map[string]time.Duration{"2006-01-02T15:04:05": time.Second, "2006-01-02T15:04": time.Minute} {
		for _, zone := range []string{"", "Z07:00"} {
			if t, err := time.ParseInLocation(layout+zone, strings.Replace(text, " ", "T", 1), time.Local); err == nil {
				if strings.Contains(text, ".") {
					length = time.Millisecond
				}
				*f = atFlag{text: text, before: t.Truncate(time.Millisecond).Add(length)}
				return nil
			}
		}
	}
	day, err := time.ParseInLocation(time.DateOnly, text, time.Local)
	if err != nil {
		return errors.New("give an event's number, or a time such as 2026-03-02T14:30 (local), 2026-03-02T14:30:00Z or 2026-03-02")
	}
	*f = atFlag{text: text, before: day.AddDate(0, 0, 1)}
	return nil
}

// cut returns the view as it stood at that point, or whole if none was given.
func (f *atFlag) cut(view eventlog.View) (eventlog.View, error) {
	switch {
	case f.text == "":
		return view, nil
	case f.seq > view.Seq():
		return view, fmt.Errorf("there is no event %d; they run from 1 to %d", f.seq, view.Seq())
	case f.before.IsZero():
		return view.At(f.seq), nil
	}
	var failure error
	var next time.Time
	n := sort.Search(int(view.Seq()), func(i int) bool {
		record, err := view.Read(uint64(i + 1))
		if failure = errors.Join(failure, err); !record.When().Before(f.before) {
			next = record.When()
		}
		return !record.When().Before(f.before)
	})
	if failure == nil && n == 0 {
		failure = fmt.Errorf("the log begins after %s, at %s", f.text, next.Format(time.RFC3339))
	}
	return view.At(uint64(n)), failure
}
