package prevention

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"text/tabwriter"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/research/chart"
	"github.com/gtpipe/gtpipe/internal/research/resultfile"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

// caption says what was simulated.
func (r *Result) caption() string {
	c, community := r.Config, r.Config.Community
	caption := fmt.Sprintf("%s of %s, %s, pools of at most %d",
		phrase.Count(c.Seeds, "simulated outbreak"), phrase.Count(community.People, "person"), phrase.Count(c.Weeks, "week"), c.Lab.MaxPoolSize)
	for _, detail := range []struct {
		applies bool
		text    string
	}{
		{community.Recorded == 0, "no contacts recorded"},
		{!community.Families, "no families"},
		{community.ClassSize == 0, "no classes"},
		{c.CoursesFrom != "", "courses from " + filepath.Base(c.CoursesFrom)},
		{c.Mishaps > 0, fmt.Sprintf("mishaps at a rate of %g", c.Mishaps)},
		{c.Lab.TransfersPerTest > 0, fmt.Sprintf("%g transfers cost one test", c.Lab.TransfersPerTest)},
	} {
		if detail.applies {
			caption += ", " + detail.text
		}
	}
	return caption
}

// unscreenedShare returns the percentage of people who are infected within the community without screening.
func (r *Result) unscreenedShare() float64 {
	return 100 * float64(r.Rows[0].Counts.Unscreened) / float64(r.Config.Seeds*r.Config.Community.People)
}

// budgetText gives tests and samples, as in "150, 1500".
func budgetText(b input.Budget) string {
	if b.SamplesPerWeek == 0 {
		return fmt.Sprintf("%d, any", b.TestsPerWeek)
	}
	return fmt.Sprintf("%d, %d", b.TestsPerWeek, b.SamplesPerWeek)
}

// WriteTable writes the rows and the differences for people to read.
func (r *Result) WriteTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "%s.\nIf only the ill are tested, at home, %.0f%% catch the infection from one another.\n\n", r.caption(), r.unscreenedShare())
	fmt.Fprintln(table, "budget of\tmethod\tinfections\ttests\tsamples\ttransfers\twrongly")
	fmt.Fprintln(table, "tests, samples\t\tprevented, %\ta week\ta week\ta week\tfound")
	for _, row := range r.Rows {
		method := row.Method
		if row.PoolSize > 0 {
			method += fmt.Sprintf(", pools of %d", row.PoolSize)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%5.0f\t%5.0f\t%5.0f\t%s\n", budgetText(row.Budget), method,
			row.Prevented.Text("%4.1f"), row.Tests, row.Samples, row.Transfers, row.WronglyFound.Text("%4.1f%%"))
	}
	if len(r.Differences) > 0 {
		fmt.Fprintln(table, "\nbudget\tmethod\tagainst\tmore prevented, points")
	}
	for _, d := range r.Differences {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", budgetText(d.Budget), d.Method, d.Baseline, d.Prevented.Text("%+.1f"))
	}
	if r.Config.Seeds > 1 {
		fmt.Fprintln(table, "\nA ± is half the 95% interval. Every method faced the same outbreaks, so differences are paired.")
	} else {
		fmt.Fprintln(table, "\nOne outbreak gives no interval, and says little: give --seeds 5 or more.")
	}
	if r.Config.Dorfman {
		fmt.Fprintln(table, "Dorfman's pools have the size that did best on these very outbreaks.")
	}
	fmt.Fprintln(table, "Every method kept to the budget in every week.")
	return table.Flush()
}

// record starts a CSV record with a budget and a method.
func record(b input.Budget, method string, more ...string) []string {
	return append([]string{strconv.Itoa(b.TestsPerWeek), strconv.Itoa(b.SamplesPerWeek), method}, more...)
}

func headings(more ...string) [][]string {
	return [][]string{append([]string{"tests_per_week", "samples_per_week", "method"}, more...)}
}

func (r *Result) rowRecords() [][]string {
	records := headings("pool_size", "prevented", "prevented_ci95", "tests", "samples", "transfers", "wrongly_found")
	for _, row := range r.Rows {
		cells := record(row.Budget, row.Method, "")
		if row.PoolSize > 0 {
			cells = record(row.Budget, row.Method, strconv.Itoa(row.PoolSize))
		}
		cells = append(cells, resultfile.Estimates(row.Prevented)...)
		for _, x := range []score.Rate{score.Rate(row.Tests), score.Rate(row.Samples), score.Rate(row.Transfers), row.WronglyFound} {
			cells = append(cells, resultfile.Number(x))
		}
		records = append(records, cells)
	}
	return records
}

func (r *Result) runRecords() [][]string {
	records := headings("seed", "infected", "unscreened", "tests", "samples", "transfers", "found", "wrong")
	for _, row := range r.Rows {
		for k, t := range row.Runs {
			cells := record(row.Budget, row.Method, strconv.FormatUint(r.Config.Seed+uint64(k), 10))
			for _, count := range []int{t.Infected, t.Unscreened, t.Tests, t.Samples, t.Transfers, t.Found, t.Wrong} {
				cells = append(cells, strconv.Itoa(count))
			}
			records = append(records, cells)
		}
	}
	return records
}

func (r *Result) differenceRecords() [][]string {
	records := headings("baseline", "prevented", "prevented_ci95")
	for _, d := range r.Differences {
		records = append(records, append(record(d.Budget, d.Method, d.Baseline), resultfile.Estimates(d.Prevented)...))
	}
	return records
}

// figure has a curve for each method, with gtpipe's first.
func (r *Result) figure() chart.Figure {
	rows := slices.Clone(r.Rows)
	slices.SortStableFunc(rows, func(a, b Row) int {
		return cmp.Or(cmp.Compare(a.Budget.TestsPerWeek, b.Budget.TestsPerWeek), cmp.Compare(min(a.PoolSize, 1), min(b.PoolSize, 1)))
	})
	var curves []chart.Series
	lowest := 0.0
	for _, row := range rows {
		k := slices.IndexFunc(curves, func(s chart.Series) bool { return s.Name == row.Method })
		if k < 0 {
			k, curves = len(curves), append(curves, chart.Series{Name: row.Method})
		}
		mean, halfWidth := float64(row.Prevented.Mean), float64(row.Prevented.HalfWidth)
		curves[k].Marks = append(curves[k].Marks, chart.Point{X: float64(row.Budget.TestsPerWeek), Y: mean, Low: mean - halfWidth, High: mean + halfWidth})
		curves[k].Line = curves[k].Marks
		if mean < lowest {
			lowest = mean
		}
	}
	return chart.Figure{
		Title: "Infections prevented on a budget", Caption: r.caption() + "; bars are 95% intervals", Columns: 1, Panels: []chart.Panel{{Series: curves}},
		X: chart.Axis{Label: "tests a week"}, Y: chart.Axis{Label: "infections prevented, %", Min: lowest, Max: 100},
	}
}

// Save writes budget.csv, budget-runs.csv, budget-differences.csv and budget.png into a folder, and returns their paths.
func (r *Result) Save(dir string) ([]string, error) {
	return resultfile.Save(dir, resultfile.CSV("budget.csv", r.rowRecords()), resultfile.CSV("budget-runs.csv", r.runRecords()),
		resultfile.CSV("budget-differences.csv", r.differenceRecords()), resultfile.File{Name: "budget.png", Write: r.figure().WritePNG})
}
