package cohort_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// marchDay counts days from the end of February 2026, and goes on past March.
func marchDay(n int) input.Day { return logtest.Day(1) + input.Day(n-1) }

// tell logs one person's story, in which each step has a word, a day and perhaps a second day.
// The word is an action with its first day back, "antigen" for a positive home test, "pcr" for a positive PCR
// with the day on which it ran, "policy" with the days of isolation, or "retract" for the step before.
func tell(t *testing.T, story string) eventlog.View {
	t.Helper()
	log := logtest.Must(eventlog.Open(filepath.Join(t.TempDir(), "log"), eventlog.Options{Scratch: true}))
	t.Cleanup(func() { log.Close() })
	ingest := stages.New(stages.Config{Log: log})
	logtest.Must(log.Append(func(a *eventlog.Appender) { a.Add(input.Undated, eventlog.NewSettings("", input.DefaultSettings())) }))
	var last uint64
	for step := range strings.SplitSeq(story, ", ") {
		words := append(strings.Fields(step), "0", "0")
		day, second := marchDay(logtest.Must(strconv.Atoi(words[1]))), logtest.Must(strconv.Atoi(words[2]))
		// A blind action is logged whether or not it fits a case, as a correction may leave it.
		sub := stages.Submission{Blind: true, Reason: "a test"}
		switch words[0] {
		case "antigen", "pcr":
			text := fmt.Sprintf("sample_date,date,person,result,test %s,%s,a,positive,%s", day, max(day, marchDay(second)), words[0])
			sub.Tables = []*input.Table{logtest.Table(input.Status, text)}
		case "retract":
			sub.Retract = last
		case "policy":
			settings := input.DefaultSettings()
			settings.IsolationDays = second
			logtest.Must(log.Append(func(a *eventlog.Appender) { a.Add(day, eventlog.NewSettings("", settings)) }))
			continue
		default:
			sub.Actions = []input.Action{{Kind: input.ActionKind(words[0]), Date: day, People: []string{"a"}, Reason: "a test"}}
			if second != 0 {
				sub.Actions[0].Until = marchDay(second)
			}
		}
		receipt := logtest.Must(ingest.Ingest(t.Context(), sub))
		last = receipt.Head.Seq
		if len(receipt.Batches) > 0 {
			last = receipt.Batches[0].Seq
		}
	}
	return log.View()
}

func TestWhoIsAtHome(t *testing.T) {
	const lastDay = 70
	// Each story is followed by the first and the last day of each stay.
	for story, stays := range map[string][]int{
		"antigen 2":                                {3, 11},
		"pcr 2 4":                                  {5, 11},
		"antigen 2, pcr 6":                         {3, 11},
		"antigen 2, pcr 9, pcr 16":                 {3, 11},
		"antigen 2, pcr 12":                        {3, 11, 13, 21},
		"antigen 2, retract":                       {},
		"policy 2 5, antigen 2, policy 3 30":       {3, 6},
		"policy 2 30, antigen 2, policy 3 5":       {3, 31},
		"antigen 2, release 6":                     {3, 5},
		"antigen 2, release 6, retract":            {3, 11},
		"antigen 2, release 6, pcr 8":              {3, 5, 9, 11},
		"antigen 2, release 4, sent-home 5 12":     {3, 3, 6, 11},
		"antigen 2, sent-home 5 12, release 4":     {3, 3},
		"antigen 2, dismiss 4, pcr 5":              {3, 3, 6, 14},
		"antigen 2, isolate 4":                     {3, 11},
		"antigen 2, isolate 4 8, pcr 6":            {3, 7},
		"dismiss 3, pcr 2 4":                       {5, 11},
		"isolate 2":                                {3, 11},
		"isolate 2 60":                             {3, 59},
		"isolate 2 60, release 9":                  {3, 8},
		"isolate 2 6, sent-home 2 6, pcr 4":        {3, 13},
		"sent-home 3 12, pcr 6":                    {4, 11},
		"sent-home 3 12, welcomed-back 9":          {4, 8},
		"sent-home 3 12, told 5 15":                {4, 14},
		"sent-home 3 12, told 5":                   {4, 4},
		"note 2, advised 3, told 4 9, release 5":   {},
		"sent-home 3 12, note 4, welcomed-back 14": {4, 11},
	} {
		view := tell(t, story)
		var want []input.Day
		for stay := range slices.Chunk(stays, 2) {
			for day := stay[0]; day <= stay[1]; day++ {
				want = append(want, marchDay(day))
			}
		}
		whole := logtest.Must(cohort.AtHome(view, marchDay(1), marchDay(lastDay)))
		for day := marchDay(1); day <= marchDay(lastDay); day++ {
			alone := logtest.Must(cohort.AtHome(view, day, day))
			if !slices.Equal(alone[day], whole[day]) || slices.Equal(whole[day], []string{"a"}) != slices.Contains(want, day) {
				t.Errorf("%s: on %s at home are %v, or %v if only that day is asked for; want the stays %v", story, day, whole[day], alone[day], stays)
				break
			}
		}
	}
}
