package experiment

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/internal/research/chart"
)

var (
	errorAxis   = chart.Axis{Label: "total error (FPR + FNR)", Log: true, Min: 1e-4}
	successAxis = chart.Axis{Label: "success probability", Max: 1}
	testsAxis   = chart.Axis{Label: "tests per person and round"}
)

func compareFigures(r *Result) []figure {
	var names []string
	for _, rows := range groupBy(r.Rows, (*Row).label) {
		names = append(names, rows[0].label())
	}
	f := r.figure("Total error of each method", chart.Axis{Names: names}, errorAxis, (*Row).outbreakAndPools, func(rows []*Row) chart.Series {
		return chart.Series{Marks: []chart.Point{rows[0].point(float64(slices.Index(names, rows[0].label())), TotalError)}}
	})
	return []figure{{"", f}}
}

func rocFigures(r *Result) []figure {
	curves := r.figure("ROC curves", chart.Axis{Label: "false-positive rate", Log: true, Min: leastFPR, Max: 1},
		chart.Axis{Label: "false-negative rate", Log: true, Min: 1e-3, Max: 1}, (*Row).outbreakAndPools, rocSeries)
	curves.Columns = len(r.Config.Pools)
	curves.Caption = r.averaged() + " Symbols: best threshold, or the calls of a method without a curve. Values off an axis sit on its edge."
	errors := r.figure("Total error with fixed pools", testsAxis, errorAxis, (*Row).outbreak, overTests(TotalError))
	return []figure{{"", curves}, {"-errors", errors}}
}

func rocSeries(rows []*Row) chart.Series {
	row := rows[0]
	mark := func(x, y Metric) []chart.Point {
		return []chart.Point{{X: float64(row.Scores[x].Mean), Y: float64(row.Scores[y].Mean)}}
	}
	if row.method.direct() {
		return chart.Series{Marks: mark(PositiveFPR, PositiveFNR)}
	}
	s, fprs := chart.Series{Marks: mark(FPR, FNR)}, curveFPRs()
	for k, fnr := range row.curve() {
		s.Line = append(s.Line, chart.Point{X: fprs[k], Y: fnr})
	}
	return s
}

func successFigures(r *Result) []figure {
	return []figure{{"", r.figure("Rounds in which everyone is classified correctly", testsAxis, successAxis, (*Row).outbreak, overTests(Success))}}
}

func startupFigures(r *Result) []figure {
	x := chart.Axis{Label: "start-up status unknown (% of people)"}
	series := over(TotalError, func(row *Row) float64 { return 100 * row.unknown })
	return []figure{{"", r.figure("Total error by start-up knowledge", x, errorAxis, (*Row).outbreakAndPools, series)}}
}

func planningFigures(r *Result) []figure {
	return []figure{{"", r.figure("Fixed and planned pools", testsAxis, errorAxis, (*Row).outbreak, overTests(TotalError))}}
}

// figure has a panel for each title, and in it a series for each label.
func (r *Result) figure(title string, x, y chart.Axis, panel func(*Row) string, series func([]*Row) chart.Series) chart.Figure {
	f := chart.Figure{Title: title, Caption: r.averaged(), X: x, Y: y, Columns: 2}
	if r.Config.Seeds > 1 {
		f.Caption += " Bars are 95% intervals."
	}
	if y.Log {
		f.Caption += " Values below the axis sit on its edge."
	}
	for _, rows := range groupBy(r.Rows, panel) {
		p := chart.Panel{Title: panel(rows[0])}
		for _, rows := range groupBy(rows, (*Row).label) {
			s := series(rows)
			s.Name = rows[0].label()
			p.Series = append(p.Series, s)
		}
		f.Panels = append(f.Panels, p)
	}
	return f
}

func (r *Result) averaged() string {
	text := "One run each."
	if r.Config.Seeds > 1 {
		text = fmt.Sprintf("Means over %d seeds.", r.Config.Seeds)
	}
	if r.usesLipo() {
		text += fmt.Sprintf(" lipo: at most %d rounds a run.", r.Config.LipoRounds)
	}
	return text
}

func overTests(y Metric) func([]*Row) chart.Series {
	return over(y, func(row *Row) float64 { return float64(row.Scores[TestsPerPerson].Mean) })
}

func over(y Metric, x func(*Row) float64) func([]*Row) chart.Series {
	return func(rows []*Row) chart.Series {
		var points []chart.Point
		for _, row := range rows {
			points = append(points, row.point(x(row), y))
		}
		slices.SortStableFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		return chart.Series{Line: points, Marks: points}
	}
}

func (r *Row) point(x float64, y Metric) chart.Point {
	e := r.Scores[y]
	return chart.Point{X: x, Y: float64(e.Mean), Low: float64(e.Mean - e.HalfWidth), High: float64(min(e.Mean+e.HalfWidth, 1))}
}

// label names a row's series.
func (r *Row) label() string {
	if r.onAxis {
		return r.Method
	}
	return joined(r.Method, r.Name)
}

func (r *Row) outbreak() string {
	if r.prevalence > 0 {
		return r.Outbreak + " positive"
	}
	return r.Outbreak
}

func (r *Row) outbreakAndPools() string { return fmt.Sprintf("%s, %d pools", r.outbreak(), r.Pools) }

// groupBy keeps the order in which the keys first appear.
func groupBy(rows []*Row, key func(*Row) string) [][]*Row {
	var groups [][]*Row
	place := map[string]int{}
	for _, row := range rows {
		k, seen := place[key(row)]
		if !seen {
			k, groups = len(groups), append(groups, nil)
			place[key(row)] = k
		}
		groups[k] = append(groups[k], row)
	}
	return groups
}
