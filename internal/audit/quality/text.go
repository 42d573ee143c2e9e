package quality

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/gtpipe/gtpipe/internal/phrase"
)

const (
	// unknown stands in a table for a figure that is not known.
	unknown = "-"
	// mishapsShown is the most mishaps that the text names for one round.
	mishapsShown = 5
)

// String gives the report as tables for a terminal.
func (r *Report) String() string {
	var sections []string
	section := func(title string, rows [][]string) {
		if len(rows) > 1 {
			sections = append(sections, title+"\n"+aligned(rows))
		}
	}
	section("Rounds", r.roundLines())
	section("Mishaps: events/chances in the round, and the running rate\n"+
		"(a chance is a transfer of a sample with virus for lost and misplaced, and otherwise a well; lost includes failed reactions)", r.rateLines())
	section("Likely mishaps", r.mishapLines())
	section("Runs", r.runLines())
	for _, chart := range r.Charts {
		section("Drift of the "+phrase.Printable(chart.Title), chart.lines())
	}
	var notes phrase.Page
	for _, note := range r.Notes {
		notes.Linef("note: %s", note)
	}
	if len(r.Notes) > 0 {
		sections = append(sections, notes.String())
	}
	return strings.Join(sections, "\n")
}

// aligned lays rows out in columns. Text from the log cannot break a line or a column.
func aligned(rows [][]string) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = phrase.Printable(cell)
		}
		fmt.Fprintln(columns, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = columns.Flush() // a strings.Builder does not fail
	return text.String()
}

func percent(share *float64, decimals int) string {
	if share == nil {
		return unknown
	}
	return fmt.Sprintf("%.*f%%", decimals, 100**share)
}

func (r *Report) roundLines() [][]string {
	rows := [][]string{{"date", "pools", "positive", "share", "invalid", "Ct scatter", "detection limit", "background"}}
	for _, round := range r.Rounds {
		scatter, limit, background := unknown, unknown, unknown
		if round.Assay != nil {
			scatter, limit = fmt.Sprintf("%.2f", round.Assay.Scatter), fmt.Sprintf("%.1f", round.Assay.DetectionLimit)
		}
		if round.Bench != nil {
			background = percent(&round.Bench.Background, 1)
		}
		pools := round.Pools
		rows = append(rows, []string{
			round.Date.String(), strconv.Itoa(pools.Positive + pools.Negative + pools.Invalid), strconv.Itoa(pools.Positive),
			percent(round.PositiveShare, 1), strconv.Itoa(pools.Invalid), scatter, limit, background,
		})
	}
	return rows
}

func (r *Report) rateLines() [][]string {
	kinds := r.MishapKinds()
	rows := [][]string{append([]string{"date"}, kinds...)}
	for _, round := range r.Rounds {
		if round.Bench == nil {
			continue
		}
		row := []string{round.Date.String()}
		for _, kind := range kinds {
			cell := unknown
			rate := round.Rate(kind)
			if rate != nil {
				cell = fmt.Sprintf("%.1f/%.0f %s", rate.Events, rate.Chances, percent(rate.Running, 2))
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *Report) mishapLines() [][]string {
	rows := [][]string{{"date", "probability", "what"}}
	for _, round := range r.Rounds {
		if round.Bench == nil {
			continue
		}
		mishaps := round.Bench.Mishaps
		for _, m := range mishaps[:min(len(mishaps), mishapsShown)] {
			rows = append(rows, []string{round.Date.String(), fmt.Sprintf("%.2f", m.Probability), m.Text})
		}
		if len(mishaps) > mishapsShown {
			rows = append(rows, []string{round.Date.String(), "", fmt.Sprintf("and %d more, which --table mishaps lists", len(mishaps)-mishapsShown)})
		}
	}
	return rows
}

func (r *Report) runLines() [][]string {
	rows := [][]string{{"date", "batch", "what"}}
	for _, run := range r.Runs {
		rows = append(rows, []string{run.Date.String(), strconv.FormatUint(run.Batch, 10), run.Summary})
		for _, control := range run.Controls {
			rows = append(rows, []string{"", "", "  " + control.String()})
		}
		for _, control := range run.InternalControls {
			rows = append(rows, []string{"", "", "  " + control.String()})
		}
	}
	return rows
}

func (c ControlChart) lines() [][]string {
	rows := [][]string{{"date", "batch", "Ct", "mean", "SD", "deviation"}}
	for _, p := range c.Points {
		mean, sd, deviation := unknown, unknown, "too few earlier runs"
		if p.Limits != nil {
			mean, sd, deviation = fmt.Sprintf("%.2f", p.Limits.Mean), fmt.Sprintf("%.2f", p.Limits.SD), fmt.Sprintf("%+.1f SD", p.Limits.Deviation)
		}
		if p.Outside() > 0 {
			deviation += fmt.Sprintf(", OUTSIDE %d SD", p.Outside())
		}
		rows = append(rows, []string{p.Date.String(), strconv.FormatUint(p.Batch, 10), fmt.Sprintf("%.2f", p.Ct), mean, sd, deviation})
	}
	return rows
}
