// Package chart draws a grid of labelled plots, with one legend, as PNG.
package chart

import (
	"errors"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Figure is panels with the same axes, laid out in rows of Columns.
type Figure struct {
	Title string
	// Caption is a line of small print under the title.
	Caption string
	X, Y    Axis
	Columns int
	Panels  []Panel
}

// Panel is one plot.
type Panel struct {
	Title  string
	Series []Series
}

// Series is drawn alike in every panel that has one of its Name.
type Series struct {
	Name string
	// Line is joined up, and Marks are drawn as symbols. Either may be empty.
	Line, Marks []Point
}

// Point has an error bar if Low is below High. One whose Y is NaN is left out.
type Point struct{ X, Y, Low, High float64 }

const (
	panelWidth, panelHeight = 250, 200 // points; a lone row or column gets more
	leastWidth, leastHeight = 620, 290
	header, legendRow       = 52, 18
	margin                  = 10
	dotsPerInch             = 120
)

// WritePNG draws the figure.
func (f Figure) WritePNG(w io.Writer) error {
	if len(f.Panels) == 0 || f.Columns < 1 {
		return errors.New("a figure needs a panel and a column")
	}
	columns := min(f.Columns, len(f.Panels))
	rows := (len(f.Panels) + columns - 1) / columns
	width := vg.Length(max(leastWidth, columns*panelWidth))
	names := f.names()
	var legend [][]string
	if f.X.Names == nil {
		legend = wrap(names, width-2*margin)
	}
	footer := vg.Length(len(legend)*legendRow + margin)
	image := vgimg.NewWith(vgimg.UseWH(width, header+vg.Length(max(leastHeight, rows*panelHeight))+footer), vgimg.UseDPI(dotsPerInch))
	canvas := draw.New(image)

	canvas.FillText(centred(14), vg.Point{X: width / 2, Y: canvas.Max.Y - 16}, f.Title)
	canvas.FillText(centred(9), vg.Point{X: width / 2, Y: canvas.Max.Y - 33}, f.Caption)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadTop: header, PadBottom: footer, PadLeft: margin, PadRight: margin, PadX: 14, PadY: 12}
	x, y := f.fit()
	for k, panel := range f.Panels {
		p := plot.New()
		p.Title.Text, p.Title.TextStyle.Font = panel.Title, sans(11)
		p.Add(grid())
		for _, s := range panel.Series {
			p.Add(drawn{Series: s, style: styleOf(slices.Index(names, s.Name)), x: x, y: y})
		}
		x.apply(&p.X)
		y.apply(&p.Y)
		p.Draw(tiles.At(canvas, k%columns, k/columns))
	}
	for row, entries := range legend {
		f.drawLegend(canvas, entries, names, footer-vg.Length(row)*legendRow-legendRow*2/3)
	}
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}

// names lists the series in the order in which they first appear.
func (f Figure) names() []string {
	var names []string
	for _, panel := range f.Panels {
		for _, s := range panel.Series {
			if !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
		}
	}
	return names
}

// fit returns the axes with ranges that hold every panel's points.
func (f Figure) fit() (x, y Axis) {
	var xs, ys []float64
	for _, panel := range f.Panels {
		for _, s := range panel.Series {
			for _, p := range slices.Concat(s.Line, s.Marks) {
				xs, ys = append(xs, p.X), append(ys, p.Y)
				if p.Low < p.High {
					ys = append(ys, p.High)
				}
			}
		}
	}
	return f.X.fit(xs), f.Y.fit(ys)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func centred(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: sans(size), XAlign: draw.XCenter, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
}
