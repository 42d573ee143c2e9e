// Package qualityplot draws a lab's quality over time.
package qualityplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/research/chart"
)

// Plot is a figure with the name of its file.
type Plot struct {
	File string
	chart.Figure
}

// Plots returns a plot of each figure that the report has for a dated round or run.
func Plots(report *quality.Report) []Plot {
	rounds := slices.DeleteFunc(slices.Clone(report.Rounds), func(r quality.Round) bool { return r.Date == input.Undated })
	plots := []Plot{poolsPlot(rounds), scatterPlot(rounds), limitPlot(rounds), backgroundPlot(rounds), mishapsPlot(rounds, report.MishapKinds())}
	for i, control := range report.Charts {
		plots = append(plots, controlPlot(fmt.Sprintf("control-%d.png", i+1), control))
	}
	return slices.DeleteFunc(plots, func(p Plot) bool { return len(marksOf(p.Panels)) == 0 })
}

// overRounds returns a series with a point for each round whose value is not NaN.
func overRounds(name string, rounds []quality.Round, value func(quality.Round) float64) chart.Series {
	series := chart.Series{Name: name}
	for _, round := range rounds {
		y := value(round)
		if !math.IsNaN(y) {
			series.Marks = append(series.Marks, chart.Point{X: float64(round.Date), Y: y})
		}
	}
	series.Line = series.Marks
	return series
}

func percent(share *float64) float64 {
	if share == nil {
		return math.NaN()
	}
	return 100 * *share
}

func marksOf(panels []chart.Panel) []chart.Point {
	var marks []chart.Point
	for _, panel := range panels {
		for _, series := range panel.Series {
			marks = append(marks, series.Marks...)
		}
	}
	return marks
}

// newPlot gives panels an axis of dates.
func newPlot(file, title, caption string, y chart.Axis, panels ...chart.Panel) Plot {
	x := chart.Axis{Dates: true}
	marks := marksOf(panels)
	if len(marks) > 0 {
		byDate := func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) }
		x.Min, x.Max = slices.MinFunc(marks, byDate).X-1, slices.MaxFunc(marks, byDate).X+1
	}
	return Plot{file, chart.Figure{Title: title, Caption: caption, X: x, Y: y, Columns: 2, Panels: panels}}
}

func panelOf(series ...chart.Series) chart.Panel { return chart.Panel{Series: series} }

// ctAxis returns an axis of whole cycles that holds every point of a panel.
func ctAxis(panel chart.Panel) chart.Axis {
	axis := chart.Axis{Label: "Ct", Min: input.MaxCt}
	for _, series := range panel.Series {
		for _, p := range slices.Concat(series.Line, series.Marks) {
			axis.Min = min(axis.Min, math.Ceil(p.Y-1.2))
			axis.Max = max(axis.Max, math.Floor(p.Y+1.2))
		}
	}
	return axis
}

func poolsPlot(rounds []quality.Round) Plot {
	positive := overRounds("positive, of the valid pools", rounds, func(r quality.Round) float64 { return percent(r.PositiveShare) })
	invalid := overRounds("invalid, of all pools", rounds, func(r quality.Round) float64 {
		return 100 * float64(r.Pools.Invalid) / float64(r.Pools.Positive+r.Pools.Negative+r.Pools.Invalid)
	})
	return newPlot("pools.png", "Positive and invalid pools", "Follow-up pools are included.", chart.Axis{Label: "% of pools"}, panelOf(positive, invalid))
}

const learnedCaption = "Learned from each round and the rounds before it."

func overAssays(name string, rounds []quality.Round, value func(*quality.Assay) float64) chart.Panel {
	return panelOf(overRounds(name, rounds, func(r quality.Round) float64 {
		if r.Assay == nil {
			return math.NaN()
		}
		return value(r.Assay)
	}))
}

func scatterPlot(rounds []quality.Round) Plot {
	panel := overAssays("standard deviation of a Ct", rounds, func(a *quality.Assay) float64 { return a.Scatter })
	return newPlot("ct-scatter.png", "Ct scatter", learnedCaption, chart.Axis{Label: "cycles"}, panel)
}

func limitPlot(rounds []quality.Round) Plot {
	panel := overAssays("Ct of one copy", rounds, func(a *quality.Assay) float64 { return a.DetectionLimit })
	return newPlot("detection-limit.png", "Detection limit", learnedCaption, ctAxis(panel), panel)
}

func backgroundPlot(rounds []quality.Round) Plot {
	series := overRounds("clean wells that amplified late", rounds, func(r quality.Round) float64 {
		if r.Bench == nil {
			return math.NaN()
		}
		return percent(&r.Bench.Background)
	})
	return newPlot("background.png", "Background", "", chart.Axis{Label: "% of clean wells"}, panelOf(series))
}

func mishapsPlot(rounds []quality.Round, kinds []string) Plot {
	var panels []chart.Panel
	for _, kind := range kinds {
		title := kind
		running := overRounds("running rate", rounds, func(r quality.Round) float64 {
			rate := r.Rate(kind)
			if rate == nil {
				return math.NaN()
			}
			title = kind + ", per " + rate.Per
			return percent(rate.Running)
		})
		panels = append(panels, chart.Panel{Title: phrase.Printable(title), Series: []chart.Series{running}})
	}
	return newPlot("mishaps.png", "Rates of mishaps", learnedCaption+" Only transfers of samples with virus count.", chart.Axis{Label: "%"}, panels...)
}

func controlPlot(file string, control quality.ControlChart) Plot {
	cts := chart.Series{Name: "Ct"}
	outside := chart.Series{Name: "run outside 2 SD"}
	// limits has a line for each of these multiples of the SD.
	multiples := []float64{0, -2, 2, -3, 3}
	limits := []chart.Series{{Name: "mean"}, {Name: "±2 SD"}, {Name: "±2 SD"}, {Name: "±3 SD"}, {Name: "±3 SD"}}
	for _, p := range control.Points {
		if p.Date == input.Undated {
			continue
		}
		point := chart.Point{X: float64(p.Date), Y: p.Ct}
		cts.Marks = append(cts.Marks, point)
		if p.Limits == nil {
			continue
		}
		if p.Outside() > 0 {
			outside.Marks = append(outside.Marks, point)
		}
		for i, multiple := range multiples {
			// Each run's limits are a step as wide as its day, so that those of a lone run show too.
			y := p.Limits.Mean + multiple*p.Limits.SD
			line := limits[i].Line
			if len(line) > 0 && line[len(line)-1].X > point.X {
				line = line[:len(line)-2] // the day's last run sets the step
			}
			line = append(line, chart.Point{X: point.X - 0.5, Y: y}, chart.Point{X: point.X + 0.5, Y: y})
			limits[i].Line = line
		}
	}
	cts.Line = cts.Marks
	panel := panelOf(cts)
	caption := "There are too few runs for limits."
	if len(limits[0].Line) > 0 {
		panel.Series = slices.Concat(panel.Series, []chart.Series{outside}, limits)
		caption = "Each run is held against the mean and the standard deviation of earlier runs."
	}
	return newPlot(file, "Drift of the "+phrase.Printable(control.Title), caption, ctAxis(panel), panel)
}
