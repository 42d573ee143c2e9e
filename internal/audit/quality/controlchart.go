package quality

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gtpipe/gtpipe/input"
)

// ControlChart is a Levey-Jennings chart: one control's Ct in each run, against limits that earlier runs have set.
type ControlChart struct {
	// Title names the control, as in "positive control, N1".
	Title  string         `json:"title"`
	Points []ControlPoint `json:"points"`
}

// ControlPoint is one run on a chart.
type ControlPoint struct {
	Date  input.Day `json:"date"`
	Batch uint64    `json:"batch"`
	Plate string    `json:"plate,omitempty"`
	// Ct is the mean over a positive control's wells, or the median of an internal control.
	Ct float64 `json:"ct"`
	// Limits is nil while too few earlier runs are known.
	Limits *Limits `json:"limits,omitempty"`
}

// Limits holds a run against the baseline: the earlier runs that set the limits.
type Limits struct {
	// Runs counts the runs of the baseline, and Mean and SD are of their Cts.
	Runs int     `json:"runs"`
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
	// Deviation is (Ct − Mean) / SD.
	Deviation float64 `json:"deviation"`
	// Outside is 3 for a run beyond 3 SD, 2 for one beyond 2 SD only, and otherwise 0.
	Outside int `json:"outside"`
}

const (
	// fewestBaselineRuns is the number of runs from which there are limits.
	fewestBaselineRuns = 5
	// baselineRuns is the number of runs after which the limits stay fixed.
	// Limits that kept following the latest runs would follow a slow drift too, and hide it.
	baselineRuns = 20
	// leastSD, in cycles, keeps Cts that were rounded to one decimal from giving limits of no width.
	leastSD = 0.1
)

// reading is one control's Ct in one run.
type reading struct {
	title string
	ct    float64
}

// readings returns a run's Ct for each chart. Positive controls go by their target, because labs put dates and lots into the names.
// An internal control has separate charts for pools and for individual tests, because a pool has more human material.
func (r LoggedRun) readings() []reading {
	var targets []string
	ctsOf := map[string][]float64{}
	for _, c := range r.Controls {
		if c.Role != input.PositiveControl || c.Omitted || c.Ct == 0 {
			continue
		}
		if ctsOf[c.Target] == nil {
			targets = append(targets, c.Target)
		}
		ctsOf[c.Target] = append(ctsOf[c.Target], float64(c.Ct))
	}
	var readings []reading
	for _, target := range targets {
		title := "positive control"
		if target != "" {
			title += ", " + target
		}
		readings = append(readings, reading{title, stat.Mean(ctsOf[target], nil)})
	}
	samples := "pools"
	if r.Kind == input.Status {
		samples = "individual tests"
	}
	for _, c := range r.InternalControls {
		if c.MedianCt > 0 {
			readings = append(readings, reading{fmt.Sprintf("internal control, %s in %s", c.Target, samples), float64(c.MedianCt)})
		}
	}
	return readings
}

// controlCharts returns the charts for a period. runs are in order, and begin no later than the period's baseline.
func controlCharts(runs []LoggedRun, period Period) []ControlChart {
	charts := []ControlChart{}
	baselines := map[string][]float64{}
	for _, run := range runs {
		for _, reading := range run.readings() {
			baseline := baselines[reading.title]
			point := ControlPoint{Date: run.Date, Batch: run.Batch, Plate: run.Plate, Ct: reading.ct, Limits: limitsOf(baseline, reading.ct)}
			// A run that has failed, or is far out, must not widen the limits for later runs.
			sound := run.Verdict != input.Contaminated && run.Verdict != input.Unvouched && point.Outside() < 3
			if sound && run.Date >= period.BaselineFrom && len(baseline) < baselineRuns {
				baselines[reading.title] = append(baseline, reading.ct)
			}
			if run.Date < period.First {
				continue
			}
			at := slices.IndexFunc(charts, func(chart ControlChart) bool { return chart.Title == reading.title })
			if at < 0 {
				at = len(charts)
				charts = append(charts, ControlChart{Title: reading.title})
			}
			charts[at].Points = append(charts[at].Points, point)
		}
	}
	return charts
}

func limitsOf(baseline []float64, ct float64) *Limits {
	if len(baseline) < fewestBaselineRuns {
		return nil
	}
	mean, sd := stat.MeanStdDev(baseline, nil)
	limits := &Limits{Runs: len(baseline), Mean: mean, SD: max(sd, leastSD)}
	limits.Deviation = (ct - mean) / limits.SD
	switch distance := math.Abs(limits.Deviation); {
	case distance > 3:
		limits.Outside = 3
	case distance > 2:
		limits.Outside = 2
	}
	return limits
}

// Outside is Limits.Outside, or 0 for a point without limits.
func (p ControlPoint) Outside() int {
	if p.Limits == nil {
		return 0
	}
	return p.Limits.Outside
}
