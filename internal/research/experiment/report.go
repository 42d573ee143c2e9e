package experiment

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/research/resultfile"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

// WriteTable writes the main scores for people to read, and then the notes.
func (r *Result) WriteTable(w io.Writer) error {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(cells ...string) {
		fmt.Fprintln(columns, strings.Join(slices.DeleteFunc(cells, func(s string) bool { return s == "" }), "\t"))
	}
	line("outbreak", "pools", r.of.varies, "method", "total error", "FPR", "FNR", "threshold", "success", "right", "missed")
	for _, row := range r.Rows {
		s := row.Scores
		line(row.Outbreak, strconv.Itoa(row.Pools), row.Name, row.Method, s[TotalError].String(), s[FPR].Mean.String(), s[FNR].Mean.String(),
			s[Threshold].Mean.String(), s[Success].String(), s[Precision].Mean.String(), s[Missed].Mean.String())
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", &text, strings.Join(r.Notes, "\n"))
	return err
}

// Save writes the CSV files and the plots into a folder, and returns their
// paths. Their names begin with that of the experiment.
func (r *Result) Save(dir string) ([]string, error) {
	name := r.Experiment
	files := []resultfile.File{
		resultfile.CSV(name+".csv", r.means()), resultfile.CSV(name+"-runs.csv", r.runs()), resultfile.CSV(name+"-curves.csv", r.curves()),
	}
	for _, f := range r.of.figures(r) {
		files = append(files, resultfile.File{Name: name + f.suffix + ".png", Write: f.WritePNG})
	}
	return resultfile.Save(dir, files...)
}

func heading(more ...string) []string {
	return append([]string{"outbreak", "pools", "variant", "method"}, more...)
}

func (c Condition) record(more ...string) []string {
	return append([]string{cellvalue.SafeText(c.Outbreak), strconv.Itoa(c.Pools), c.Name, c.Method}, more...)
}

func (r *Result) means() [][]string {
	records := [][]string{heading("seeds")}
	for _, m := range metrics {
		records[0] = append(records[0], resultfile.EstimateHeadings(string(m.name))...)
	}
	for _, row := range r.Rows {
		record := row.record(strconv.Itoa(len(row.Runs)))
		for _, m := range metrics {
			record = append(record, resultfile.Estimates(row.Scores[m.name])...)
		}
		records = append(records, record)
	}
	return records
}

func (r *Result) runs() [][]string {
	records := [][]string{heading("seed", "rounds")}
	for _, m := range metrics {
		records[0] = append(records[0], string(m.name))
	}
	for _, row := range r.Rows {
		for _, run := range row.Runs {
			record := row.record(strconv.FormatUint(run.Seed, 10), strconv.Itoa(run.Rounds))
			for _, m := range metrics {
				record = append(record, resultfile.Number(run.Scores[m.name]))
			}
			records = append(records, record)
		}
	}
	return records
}

func (r *Result) curves() [][]string {
	records, fprs := [][]string{heading("fpr", "fnr")}, curveFPRs()
	for _, row := range r.Rows {
		for k, fnr := range row.curve() {
			records = append(records, row.record(resultfile.Number(score.Rate(fprs[k])), resultfile.Number(score.Rate(fnr))))
		}
	}
	return records
}
