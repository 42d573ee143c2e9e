package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink = color.Black
	// palette is that of Okabe and Ito, which the colour-blind can tell apart.
	palette = []color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	shapes = []polygon{{24, 0, true}, {4, 45, true}, {3, 90, true}, {4, 0, true}, {4, 45, false}, {3, 270, false}, {24, 0, false}, {3, 90, false}}
)

// polygon is a regular one, with its first corner at an angle in degrees.
// gonum's own open symbols are too thin to see beside a curve.
type polygon struct {
	corners int
	angle   float64
	filled  bool
}

func (p polygon) DrawGlyph(c *draw.Canvas, s draw.GlyphStyle, at vg.Point) {
	radius := float64(s.Radius) * (1 + 1/float64(p.corners))
	var outline vg.Path
	to := outline.Move
	for k := range p.corners {
		sin, cos := math.Sincos(2 * math.Pi * (p.angle/360 + float64(k)/float64(p.corners)))
		to(at.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)}))
		to = outline.Line
	}
	outline.Close()
	c.SetLineStyle(draw.LineStyle{Color: s.Color, Width: 1.2})
	if p.filled {
		c.Fill(outline)
	} else {
		c.Stroke(outline)
	}
}

type style struct {
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

func styleOf(series int) style {
	colour := palette[series%len(palette)]
	s := style{
		line:  draw.LineStyle{Color: colour, Width: 1.3},
		glyph: draw.GlyphStyle{Color: colour, Radius: 3.2, Shape: shapes[series%len(shapes)]},
	}
	if series >= len(palette) {
		s.line.Dashes = []vg.Length{4, 2}
	}
	return s
}

func grid() *plotter.Grid {
	line := draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.5}
	return &plotter.Grid{Vertical: line, Horizontal: line}
}

// drawn is a Series as a plot.Plotter.
type drawn struct {
	Series
	style
	x, y Axis
}

func (d drawn) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y float64) vg.Point { return vg.Point{X: toX(d.x.place(x)), Y: toY(d.y.place(y))} }
	var line []vg.Point
	for _, point := range d.Line {
		if !math.IsNaN(point.Y) {
			line = append(line, at(point.X, point.Y))
		}
	}
	c.StrokeLines(d.line, line)
	bar, serif := draw.LineStyle{Color: d.line.Color, Width: 0.6}, vg.Point{X: 2.5}
	for _, point := range d.Marks {
		if point.Low < point.High {
			low, high := at(point.X, point.Low), at(point.X, point.High)
			c.StrokeLines(bar, []vg.Point{low, high}, []vg.Point{low.Sub(serif), low.Add(serif)}, []vg.Point{high.Sub(serif), high.Add(serif)})
		}
		if !math.IsNaN(point.Y) {
			c.DrawGlyphNoClip(d.glyph, at(point.X, point.Y))
		}
	}
}
