package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const legendSize, sampleWidth, entryGap = 10, 24, 16

func entryWidth(name string) vg.Length {
	return sampleWidth + centred(legendSize).Width(name) + entryGap
}

// wrap splits a legend into rows that fit a width.
func wrap(names []string, width vg.Length) [][]string {
	var rows [][]string
	var used vg.Length
	for _, name := range names {
		if used += entryWidth(name); rows == nil || used > width {
			rows, used = append(rows, nil), entryWidth(name)
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], name)
	}
	return rows
}

// drawLegend centres one row of entries at the height y.
func (f Figure) drawLegend(c draw.Canvas, entries, names []string, y vg.Length) {
	x := c.Center().X
	for _, name := range entries {
		x -= entryWidth(name) / 2
	}
	for _, name := range entries {
		style := styleOf(slices.Index(names, name))
		if f.hasLine(name) {
			c.StrokeLine2(style.line, x, y, x+sampleWidth, y)
		}
		c.DrawGlyph(style.glyph, vg.Point{X: x + sampleWidth/2, Y: y})
		label := centred(legendSize)
		label.XAlign = draw.XLeft
		c.FillText(label, vg.Point{X: x + sampleWidth + 4, Y: y}, name)
		x += entryWidth(name)
	}
}

func (f Figure) hasLine(name string) bool {
	return slices.ContainsFunc(f.Panels, func(p Panel) bool {
		return slices.ContainsFunc(p.Series, func(s Series) bool { return s.Name == name && len(s.Line) > 1 })
	})
}
