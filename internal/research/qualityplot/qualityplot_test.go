package qualityplot_test

import (
	"bytes"
	"fmt"
	"image/png"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/research/qualityplot"
)

const day = input.FirstDay

func TestOnlyKnownFiguresArePlotted(t *testing.T) {
	pools := quality.Round{Date: day, Pools: cohort.ResultCounts{Invalid: 1}}
	undated, withAssay := pools, pools
	undated.Date = input.Undated
	withAssay.Assay = &quality.Assay{Scatter: 0.8, DetectionLimit: 38.5}
	withBench := withAssay
	withBench.Bench = &quality.Bench{Rates: []quality.Rate{{Kind: "lost"}, {Kind: "late", Running: new(0.0)}}}
	for want, round := range map[string]quality.Round{
		"[]":          undated,
		"[pools.png]": pools,
		"[pools.png ct-scatter.png detection-limit.png]":                            withAssay,
		"[pools.png ct-scatter.png detection-limit.png background.png mishaps.png]": withBench,
	} {
		var files []string
		for _, plot := range qualityplot.Plots(&quality.Report{Rounds: []quality.Round{round}}) {
			files = append(files, plot.File)
			var image bytes.Buffer
			err := plot.WritePNG(&image)
			if err == nil {
				_, err = png.DecodeConfig(&image)
			}
			if err != nil {
				t.Errorf("%s: %v", plot.File, err)
			}
		}
		if fmt.Sprint(files) != want {
			t.Errorf("got %v, want %s", files, want)
		}
	}
}

func TestAControlChartMarksOutliersAndHoldsItsLimits(t *testing.T) {
	plot := qualityplot.Plots(&quality.Report{Charts: []quality.ControlChart{{Points: []quality.ControlPoint{
		{Date: day, Ct: 28},
		{Date: day + 1, Ct: 33, Limits: &quality.Limits{Mean: 28, SD: 1, Outside: 3}},
	}}}})[0]
	outside := plot.Panels[0].Series[1].Marks
	if len(outside) != 1 || outside[0].Y != 33 || plot.Y.Min >= 25 || plot.Y.Max <= 33 {
		t.Errorf("the outliers are %v, on the axis %+v", outside, plot.Y)
	}
}
