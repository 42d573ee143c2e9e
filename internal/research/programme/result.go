package programme

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/gtpipe/gtpipe/internal/research/chart"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/resultfile"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

// Misses are counted among samples below Ct 30, which are probably infectious, and among those below Ct 35.
const infectiousCt, weakCt = 30, 35

// Tally is a method's counts over all rounds.
type Tally struct {
	Samples   int `json:"samples"`
	Tests     int `json:"tests"`
	Transfers int `json:"transfers"`
	// Found counts the people called positive, and Wrong those among them who had no infection.
	Found int `json:"found"`
	Wrong int `json:"wrong"`
	// A sample is missed if its giver is not found in that round.
	Below30  int `json:"below_30"`
	Missed30 int `json:"missed_30"`
	Below35  int `json:"below_35"`
	Missed35 int `json:"missed_35"`
}

func (t *Tally) count(present []string, found map[string]bool, loads map[string]float64) {
	t.Samples += len(present)
	for _, id := range present {
		ct, infected := loads[id]
		tick := func(count *int, is bool) {
			if is {
				*count++
			}
		}
		tick(&t.Found, found[id])
		tick(&t.Wrong, found[id] && !infected)
		tick(&t.Below30, ct > 0 && ct < infectiousCt)
		tick(&t.Missed30, ct > 0 && ct < infectiousCt && !found[id])
		tick(&t.Below35, ct > 0 && ct < weakCt)
		tick(&t.Missed35, ct > 0 && ct < weakCt && !found[id])
	}
}

// Add adds the counts of another Tally.
func (t *Tally) Add(u Tally) {
	*t = Tally{
		t.Samples + u.Samples, t.Tests + u.Tests, t.Transfers + u.Transfers, t.Found + u.Found, t.Wrong + u.Wrong,
		t.Below30 + u.Below30, t.Missed30 + u.Missed30, t.Below35 + u.Below35, t.Missed35 + u.Missed35,
	}
}

// Row is how a method did. Shares are in per cent.
type Row struct {
	Method        string  `json:"method"`
	TestsPer100   float64 `json:"tests_per_100"`
	TransfersEach float64 `json:"transfers_each"`
	MissedBelow30 float64 `json:"missed_below_30"`
	MissedBelow35 float64 `json:"missed_below_35"`
	WronglyFound  float64 `json:"wrongly_found"`
	Counts        Tally   `json:"counts"`
	// Calibration compares the probabilities after the first stage with the share of samples that had virus.
	// Only gtpipe's rows have it, and only if Config.Calibration is set.
	Calibration []score.Bin `json:"calibration,omitempty"`
}

func newRow(method string, t Tally) Row {
	percent := func(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
	return Row{
		method, percent(t.Tests, t.Samples), percent(t.Transfers, t.Samples) / 100,
		percent(t.Missed30, t.Below30), percent(t.Missed35, t.Below35), percent(t.Wrong, t.Found), t, nil,
	}
}

// Difference is a Row's figures minus those of the baseline's Row, with intervals that are paired by outbreak.
type Difference struct {
	Method          string         `json:"method"`
	Baseline        string         `json:"baseline"`
	TestsPer100     score.Estimate `json:"tests_per_100"`
	TransfersPer100 score.Estimate `json:"transfers_per_100"`
	MissedBelow30   score.Estimate `json:"missed_below_30"`
	MissedBelow35   score.Estimate `json:"missed_below_35"`
	WronglyFound    score.Estimate `json:"wrongly_found"`
}

// newDifference compares two methods' tallies, of which each has one for each outbreak.
func newDifference(method, baseline string, ofMethod, ofBaseline []Tally) Difference {
	difference := func(count func(Tally) (part, whole int)) score.Estimate {
		return score.PercentageOf(ofMethod, count).Minus(score.PercentageOf(ofBaseline, count))
	}
	return Difference{
		Method: method, Baseline: baseline,
		TestsPer100:     difference(func(t Tally) (int, int) { return t.Tests, t.Samples }),
		TransfersPer100: difference(func(t Tally) (int, int) { return t.Transfers, t.Samples }),
		MissedBelow30:   difference(func(t Tally) (int, int) { return t.Missed30, t.Below30 }),
		MissedBelow35:   difference(func(t Tally) (int, int) { return t.Missed35, t.Below35 }),
		WronglyFound:    difference(func(t Tally) (int, int) { return t.Wrong, t.Found }),
	}
}

// Result has a row for individual testing, two for Dorfman's, and then for each denoiser the rows of Config.Thens.
type Result struct {
	Config Config `json:"config"`
	// Prevalence is what the outbreaks came to.
	Prevalence float64 `json:"prevalence"`
	Rows       []Row   `json:"rows"`
	// Differences compares each row of Config.OtherDenoisers with the same row of Config.Denoiser.
	Differences []Difference `json:"differences,omitempty"`
}

func (r *Result) caption() string {
	c := r.Config
	caption := fmt.Sprintf("%d people, %.1f%% with virus on a mean day, rounds %s days apart for %d days, pools of at most %d",
		c.People, 100*r.Prevalence, strings.ReplaceAll(strings.Trim(fmt.Sprint(c.Every), "[]"), " ", " and "), c.Days, c.Lab.MaxPoolSize)
	if c.CoursesFrom != "" {
		caption += ", courses from " + filepath.Base(c.CoursesFrom)
	}
	if c.Mishaps > 0 {
		caption += fmt.Sprintf(", mishaps at a rate of %g", c.Mishaps)
	}
	if c.Lab.TransfersPerTest > 0 {
		caption += fmt.Sprintf(", %g transfers cost one test", c.Lab.TransfersPerTest)
	}
	if c.NoCts {
		caption += ", no Cts"
	}
	if c.ClearByTest {
		caption += ", cleared only by a test"
	}
	return caption
}

// WriteTable writes the rows for people to read.
func (r *Result) WriteTable(w io.Writer) error {
	fmt.Fprintf(w, "%s\n\n", r.caption())
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "method\ttests per\tpipetting steps\tmissed below\tmissed below\twrongly")
	fmt.Fprintln(table, "\t100 samples\tper sample\tCt 30\tCt 35\tfound")
	for _, row := range r.Rows {
		t := row.Counts
		fmt.Fprintf(table, "%s\t%5.1f\t%.1f\t%4.1f%% of %d\t%4.1f%% of %d\t%4.1f%%\n",
			row.Method, row.TestsPer100, row.TransfersEach, row.MissedBelow30, t.Below30, row.MissedBelow35, t.Below35, row.WronglyFound)
	}
	r.writeDifferences(table)
	for _, row := range r.Rows {
		if row.Calibration != nil {
			fmt.Fprintf(table, "\n%s, after the first stage:\n%s", row.Method, score.CalibrationTable("samples", row.Calibration))
		}
	}
	return table.Flush()
}

func (r *Result) writeDifferences(table io.Writer) {
	if len(r.Differences) == 0 {
		return
	}
	fmt.Fprintf(table, "\nDifferences from %s on the same outbreaks, per 100. A ± is half the paired 95%% interval, which takes two seeds or more.\n\n",
		closedloop.MethodName(r.Config.Denoiser))
	fmt.Fprintln(table, "method\ttests\tpipetting steps\tmissed below Ct 30\tmissed below Ct 35\twrongly found")
	for _, d := range r.Differences {
		const signed = "%+.1f"
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", d.Method, d.TestsPer100.Text(signed), d.TransfersPer100.Text(signed),
			d.MissedBelow30.Text(signed), d.MissedBelow35.Text(signed), d.WronglyFound.Text(signed))
	}
}

func (r *Result) differenceRecords() [][]string {
	records := [][]string{slices.Concat([]string{"method", "baseline"},
		resultfile.EstimateHeadings("tests_per_100", "transfers_per_100", "missed_below_30", "missed_below_35", "wrongly_found"))}
	for _, d := range r.Differences {
		records = append(records, slices.Concat([]string{d.Method, d.Baseline},
			resultfile.Estimates(d.TestsPer100, d.TransfersPer100, d.MissedBelow30, d.MissedBelow35, d.WronglyFound)))
	}
	return records
}

func (r *Result) records() [][]string {
	records := [][]string{{"method", "tests_per_100", "transfers_each", "missed_below_30", "missed_below_35", "wrongly_found", "samples", "found"}}
	for _, row := range r.Rows {
		record := []string{row.Method}
		for _, x := range []float64{row.TestsPer100, row.TransfersEach, row.MissedBelow30, row.MissedBelow35, row.WronglyFound} {
			record = append(record, strconv.FormatFloat(x, 'f', 2, 64))
		}
		records = append(records, append(record, strconv.Itoa(row.Counts.Samples), strconv.Itoa(row.Counts.Found)))
	}
	return records
}

// figure leaves out individual testing, which would squeeze the rest into a corner.
func (r *Result) figure() chart.Figure {
	f := chart.Figure{
		Title: "Tests against misses", Caption: r.caption(), Columns: 2,
		X: chart.Axis{Label: "tests per 100 samples"}, Y: chart.Axis{Label: "samples missed, %"},
		Panels: []chart.Panel{{Title: "below Ct 30"}, {Title: "below Ct 35"}},
	}
	for _, row := range r.Rows[1:] {
		name := fmt.Sprintf("%s (%.1f steps)", row.Method, row.TransfersEach)
		for k, missed := range []float64{row.MissedBelow30, row.MissedBelow35} {
			f.Panels[k].Series = append(f.Panels[k].Series, chart.Series{Name: name, Marks: []chart.Point{{X: row.TestsPer100, Y: missed}}})
		}
	}
	return f
}

// Save writes programme.csv, programme.png and, if denoisers were compared,
// programme-differences.csv into a folder. It returns their paths.
func (r *Result) Save(dir string) ([]string, error) {
	files := []resultfile.File{resultfile.CSV("programme.csv", r.records()), {Name: "programme.png", Write: r.figure().WritePNG}}
	if len(r.Differences) > 0 {
		files = append(files, resultfile.CSV("programme-differences.csv", r.differenceRecords()))
	}
	return resultfile.Save(dir, files...)
}
