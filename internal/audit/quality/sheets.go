package quality

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/textsheet"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Tables returns the names that Report.Sheet accepts. The first is the usual table.
func Tables() []string { return []string{"rounds", "mishaps", "controls", "drift"} }

// Sheet returns one of the report's Tables for a spreadsheet. A figure that is not known is an empty cell.
func (r *Report) Sheet(table string) (textsheet.Sheet, error) {
	rows, known := map[string]func() [][]string{
		"rounds": r.roundRows, "mishaps": r.mishapRows, "controls": r.controlRows, "drift": r.driftRows,
	}[table]
	if !known {
		return textsheet.Sheet{}, fmt.Errorf("the table %q is not one of %s", table, strings.Join(Tables(), ", "))
	}
	return textsheet.Sheet{Name: table, Rows: rows()}, nil
}

func figure(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

func figureIfKnown(x *float64) string {
	if x == nil {
		return ""
	}
	return figure(*x)
}

func ctCell(ct float32) string {
	if ct == 0 {
		return ""
	}
	return figure(float64(ct))
}

// roundRows has the same columns whichever decoders the rounds had.
func (r *Report) roundRows() [][]string {
	header := []string{"date", "positive", "negative", "invalid", "positive_share", "ct_scatter", "detection_limit", "background"}
	for kind := range levels.LearnedKinds {
		header = append(header, kind.String()+"_events", kind.String()+"_chances", kind.String()+"_running_rate")
	}
	rows := [][]string{header}
	for _, round := range r.Rounds {
		pools := round.Pools
		row := []string{round.Date.Cell(), strconv.Itoa(pools.Positive), strconv.Itoa(pools.Negative), strconv.Itoa(pools.Invalid), figureIfKnown(round.PositiveShare)}
		scatter, limit, background := "", "", ""
		if round.Assay != nil {
			scatter, limit = figure(round.Assay.Scatter), figure(round.Assay.DetectionLimit)
		}
		if round.Bench != nil {
			background = figure(round.Bench.Background)
		}
		row = append(row, scatter, limit, background)
		for kind := range levels.LearnedKinds {
			cells := []string{"", "", ""}
			rate := round.Rate(kind.String())
			if rate != nil {
				cells = []string{figure(rate.Events), figure(rate.Chances), figureIfKnown(rate.Running)}
			}
			row = append(row, cells...)
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *Report) mishapRows() [][]string {
	rows := [][]string{{"date", "kind", "probability", "pool", "other_pool", "person", "text"}}
	for _, round := range r.Rounds {
		if round.Bench == nil {
			continue
		}
		for _, m := range round.Bench.Mishaps {
			rows = append(rows, []string{round.Date.Cell(), m.Kind, figure(float64(m.Probability)), m.Pool, m.OtherPool, m.Person, m.Text})
		}
	}
	return rows
}

// controlRows has a row for each control well and internal control, and for each run that has neither.
func (r *Report) controlRows() [][]string {
	rows := [][]string{{"date", "batch", "plate", "ran", "verdict", "role", "name", "well", "target", "ct", "wells", "failed"}}
	for _, run := range r.Runs {
		add := func(role, name, well, target, ct, wells, failed string) {
			rows = append(rows, []string{
				run.Date.Cell(), strconv.FormatUint(run.Batch, 10), run.Plate, run.Ran.Cell(), string(run.Verdict), role, name, well, target, ct, wells, failed,
			})
		}
		for _, c := range run.Controls {
			wells, failed := "1", "0"
			if c.Omitted {
				wells = "0"
			} else if !c.Passed {
				failed = "1"
			}
			add(string(c.Role), c.Name, c.Well, c.Target, ctCell(c.Ct), wells, failed)
		}
		for _, c := range run.InternalControls {
			add("internal", "", "", c.Target, ctCell(c.MedianCt), strconv.Itoa(c.Wells), strconv.Itoa(c.Failed))
		}
		if len(run.Controls)+len(run.InternalControls) == 0 {
			add("", "", "", "", "", "", "")
		}
	}
	return rows
}

func (r *Report) driftRows() [][]string {
	rows := [][]string{{"control", "date", "batch", "plate", "ct", "baseline_runs", "mean", "sd", "outside"}}
	for _, chart := range r.Charts {
		for _, p := range chart.Points {
			limits := []string{"", "", "", ""}
			if p.Limits != nil {
				limits = []string{strconv.Itoa(p.Limits.Runs), figure(p.Limits.Mean), figure(p.Limits.SD), strconv.Itoa(p.Outside())}
			}
			rows = append(rows, append([]string{chart.Title, p.Date.Cell(), strconv.FormatUint(p.Batch, 10), p.Plate, figure(p.Ct)}, limits...))
		}
	}
	return rows
}
