package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"
)

func TestAxesFitTheirData(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   []string
	}{
		{Axis{Log: true, Min: 1e-4}, []float64{0.003, 0.4, math.NaN()}, []string{"0.001", "0.01", "0.1", "1"}},
		{Axis{Log: true, Min: 1e-4}, []float64{0, 0}, []string{"0.0001", "0.001"}},
		{Axis{}, []float64{0.15, 0.7}, []string{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7"}},
		{Axis{Max: 1}, []float64{5}, []string{"0", "0.2", "0.4", "0.6", "0.8", "1"}},
		{Axis{Names: []string{"a", "b"}}, nil, []string{"a", "b"}},
	} {
		a := c.axis.fit(c.values)
		var got []string
		for _, tick := range a.ticks(a.place(a.Min), a.place(a.Max)) {
			if !tick.IsMinor() {
				got = append(got, tick.Label)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %q, want %q", c.axis, got, c.want)
		}
	}
}

// The two series swap places between the panels, and must keep their colours.
func TestPointsLandInOrderAndKeepTheirColours(t *testing.T) {
	mark := func(name string, y float64) Series {
		return Series{Name: name, Marks: []Point{{X: 0, Y: y}, {X: 0, Y: math.NaN()}}}
	}
	f := Figure{X: Axis{Names: []string{"x"}}, Y: Axis{Log: true, Min: 1e-4}, Columns: 2, Panels: []Panel{
		{Series: []Series{mark("high", 0.5), mark("zero", 0)}},
		{Series: []Series{mark("zero", 0), mark("high", 0.5)}},
	}}
	var out bytes.Buffer
	if err := f.WritePNG(&out); err != nil {
		t.Fatal(err)
	}
	image, err := png.Decode(&out)
	if err != nil {
		t.Fatal(err)
	}
	size := image.Bounds().Size()
	var found [2][2]int // by series and panel
	for y := range size.Y {
		for x := range size.X {
			series := slices.Index(palette[:2], color.RGBAModel.Convert(image.At(x, y)).(color.RGBA))
			if series >= 0 && series != 2*y/size.Y {
				t.Fatalf("series %d is in the wrong half, at (%d, %d)", series, x, y)
			} else if series >= 0 {
				found[series][2*x/size.X]++
			}
		}
	}
	if min(found[0][0], found[0][1], found[1][0], found[1][1]) == 0 {
		t.Errorf("a mark is missing; pixels by series and panel: %v", found)
	}
}
