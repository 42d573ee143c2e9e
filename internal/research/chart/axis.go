package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gtpipe/gtpipe/input"
)

// Axis is labelled, and runs from Min to Max. A value outside them is drawn at
// the edge, so a logarithmic axis can show 0.
type Axis struct {
	Label string
	Log   bool
	// With a Max of 0 the axis fits the data; a logarithmic one goes no lower
	// than Min. The ends of a logarithmic axis are powers of 10.
	Min, Max float64
	// Names, if set, labels the places 0, 1, 2… and stands in for the legend.
	Names []string
	// Dates says that the values are days, as input.Day counts them.
	Dates bool
}

func (a Axis) fit(values []float64) Axis {
	values = slices.DeleteFunc(values, math.IsNaN)
	switch {
	case a.Names != nil:
		a.Min, a.Max = -0.5, float64(len(a.Names))-0.5
	case a.Max != 0:
	case len(values) == 0:
		a.Max = a.Min + 1
	case a.Log:
		a.Min = max(a.Min, math.Pow(10, math.Floor(math.Log10(slices.Min(values)))))
		a.Max = max(10*a.Min, math.Pow(10, math.Ceil(math.Log10(slices.Max(values)))))
	default:
		a.Max = a.Min + 1.05*cmp.Or(slices.Max(values)-a.Min, 1)
	}
	return a
}

// place returns where a value lies. Logarithms are taken here, since a
// plot.LogScale leaves a gap above the plot for the axis's label.
func (a Axis) place(v float64) float64 {
	if v = min(max(v, a.Min), a.Max); a.Log {
		return math.Log10(v)
	}
	return v
}

func (a Axis) apply(to *plot.Axis) {
	to.Label.Text, to.Min, to.Max = a.Label, a.place(a.Min), a.place(a.Max)
	to.Label.TextStyle.Font, to.Tick.Label.Font = sans(10), sans(9)
	to.Tick.Marker = plot.TickerFunc(a.ticks)
	if a.Names != nil {
		to.Tick.Label.Rotation, to.Tick.Label.XAlign, to.Tick.Label.YAlign = math.Pi/6, draw.XRight, draw.YTop
	}
}

func (a Axis) ticks(least, most float64) []plot.Tick {
	var ticks []plot.Tick
	switch {
	case a.Names != nil:
		for k, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(k), Label: name})
		}
	case a.Dates:
		const labels = 4 // a date is wide
		step := math.Ceil((most - least) / labels)
		for day := math.Floor(least) + 1; day < most; day += step {
			ticks = append(ticks, plot.Tick{Value: day, Label: input.Day(day).String()})
		}
	case a.Log:
		for power := math.Round(least); power <= math.Round(most); power++ {
			decade := math.Pow(10, power)
			ticks = append(ticks, a.numbered(decade))
			for k := 2.0; k < 10 && k*decade < a.Max; k++ {
				ticks = append(ticks, plot.Tick{Value: a.place(k * decade)})
			}
		}
	default:
		step := roundStep((most - least) / 8)
		for k := math.Ceil(least / step); k*step <= most; k++ {
			ticks = append(ticks, a.numbered(k*step))
		}
	}
	return ticks
}

func (a Axis) numbered(v float64) plot.Tick {
	return plot.Tick{Value: a.place(v), Label: strconv.FormatFloat(v, 'g', 6, 64)}
}

// roundStep returns the least of …0.1, 0.2, 0.5, 1, 2… that is at least x.
func roundStep(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, k := range []float64{1, 2, 5} {
		if k*decade >= x {
			return k * decade
		}
	}
	return 10 * decade
}
