package fileformat

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// rdmlHeadings are the columns that every RDML file is given.
var rdmlHeadings = []string{"Plate", "Well", "Sample", "Task", "Target", "Dye", "Cq", "Call", "Omit"}

// The headings of remarks. Each follows rdmlHeadings if some reaction fills it.
const (
	noteHeading          = "Note"
	exclusionHeading     = "Exclusion note"
	failureHeading       = "Failure"
	descriptionHeading   = "Sample description"
	documentationHeading = "Sample documentation"
	// annotationHeading stands before the property's name, so that a property
	// such as "name" or "type" is not taken for a column that readers use.
	annotationHeading = "Sample annotation"
)

// maxRemarkColumns keeps the header well within the 1,000 headings that readers search.
const maxRemarkColumns = 500

// rdmlTasks words the sample types of the RDML schema as exports do.
var rdmlTasks = map[string]string{
	"ntc": "NTC", "nac": "NAC", "nrt": "NRT", "ntp": "Negative control", "pos": "Positive control", "std": "Standard", "opt": "Calibrator",
}

// rdmlTable gathers the rows of an RDML file.
type rdmlTable struct {
	budget *budget
	// rows starts with the header.
	rows []Row
	// remarkColumns gives the column of each heading that follows rdmlHeadings.
	remarkColumns map[string]int
}

// rows returns a header, and a row for each reaction.
func (d *rdml) rows() ([]Row, error) {
	table := &rdmlTable{budget: d.budget, rows: []Row{{Line: 1, Cells: slices.Clone(rdmlHeadings)}}, remarkColumns: map[string]int{}}
	for _, plate := range d.plates() {
		if !slices.ContainsFunc(plate, (*rdmlRun).analysed) {
			return nil, input.Errorf("", 0, "the RDML run %.80q has no Cq at all, so nothing shows that it was analysed; analyse it and export it again", plate[0].id)
		}
		name := plateName(plate)
		for _, run := range plate {
			for _, x := range run.data {
				if err := d.addReaction(table, name, run, x); err != nil {
					return nil, err
				}
			}
		}
	}
	return table.rows, nil
}

func plateName(plate []*rdmlRun) string { return plate[0].experiment + " " + plate[0].id }

// runTimes returns the time at which each plate's run began, by the text of the plate's cell.
func (d *rdml) runTimes() map[string]string {
	times := map[string]string{}
	for _, plate := range d.plates() {
		times[string(clean(plateName(plate)))] = plate[0].date
	}
	return times
}

// plates groups the runs by plate: Bio-Rad writes one plate as a run for each
// dye. Runs that only melted are left out.
func (d *rdml) plates() (plates [][]*rdmlRun) {
	seen := map[string]bool{} // the dyes of the last plate
	for _, run := range d.runs {
		if !run.amplified() {
			continue
		}
		again := slices.ContainsFunc(run.data, func(x rdmlData) bool { return seen[d.dyes[x.target]] })
		if again || plates == nil || plates[len(plates)-1][0].experiment != run.experiment {
			plates, seen = append(plates, nil), map[string]bool{}
		}
		plates[len(plates)-1] = append(plates[len(plates)-1], run)
		for _, x := range run.data {
			seen[d.dyes[x.target]] = true
		}
	}
	return plates
}

// amplified says whether a run has more than melting curves.
func (r *rdmlRun) amplified() bool {
	analysed := r.analysed()
	return slices.ContainsFunc(r.data, func(x rdmlData) bool { return !x.melted || x.cycles > 0 || x.cq != "" && analysed })
}

// analysed says whether anything shows that Cqs were sought in a run. A Cq or a
// call does. "Not available" does only beside a threshold or a named method,
// since writers put the same value in a run that nobody has analysed.
func (r *rdmlRun) analysed() bool {
	namesMethod := r.cqMethod != "" && r.cqMethod != "other"
	return slices.ContainsFunc(r.data, func(x rdmlData) bool {
		if isUnavailable(x.cq) {
			return x.call != "" || x.hasThreshold || namesMethod
		}
		return x.call != "" || x.cq != ""
	})
}

// isUnavailable says whether a Cq stands for "not available". The schema has -1
// for that, and reserves the other negative numbers. NaN says no more.
func isUnavailable(cq string) bool {
	v, err := strconv.ParseFloat(cq, 64)
	return err == nil && (v < 0 || math.IsNaN(v))
}

// addReaction adds a row, unless the well is unused and nothing is said of it.
func (d *rdml) addReaction(table *rdmlTable, plate string, run *rdmlRun, x rdmlData) error {
	sample := cmp.Or(d.samples[x.sample], &rdmlSample{})
	kind, dye := cmp.Or(sample.types[x.target], sample.types[""]), d.dyes[x.target]
	name, target := rocheNames(x.sample, sample.description, x.target, dye)
	remarks := slices.Concat(x.remarks, d.sampleRemarks(sample, name))
	if kind == "ntp" && name == "" && target == "" && len(remarks) == 0 {
		return d.budget.cancel.err()
	}
	// Some instruments give the last cycle, or more, for no amplification.
	cq, err := strconv.ParseFloat(x.cq, 64)
	if err == nil && (x.cycles > 1 && cq >= x.cycles || cq >= input.MaxCt) {
		x.cq = ""
	}
	return table.add([]string{plate, run.well(x.react), name, rdmlTasks[kind], target, dye, x.cq, x.call, strconv.FormatBool(x.excluded)}, remarks)
}

// sampleRemarks returns what is said of a sample, beside the name that it goes by.
func (d *rdml) sampleRemarks(sample *rdmlSample, name string) (remarks []remark) {
	if sample.description != "" && sample.description != name {
		remarks = append(remarks, remark{descriptionHeading, sample.description})
	}
	for _, a := range sample.annotations {
		remarks = append(remarks, remark{annotationHeading + " " + a.property, a.value})
	}
	for _, id := range sample.documents {
		// Documentation without a text says only its id.
		remarks = append(remarks, remark{documentationHeading, cmp.Or(d.documents[id], id)})
	}
	return remarks
}

// well turns a reaction's number into a well such as B2, if the plate's format allows.
func (r *rdmlRun) well(react string) string {
	const letters = 26
	n, err := strconv.Atoi(react)
	if err != nil || n < 1 || !r.lettered || r.columns < 2 || (n-1)/r.columns >= letters {
		return react
	}
	return string(rune('A'+(n-1)/r.columns)) + strconv.Itoa((n-1)%r.columns+1)
}

// add appends a row. cells are in the order of rdmlHeadings. Remarks under one
// heading are joined by semicolons, as the schema has several reasons joined.
func (t *rdmlTable) add(cells []string, remarks []remark) error {
	row := Row{Line: len(t.rows) + 1}
	for column, cell := range cells {
		if err := t.budget.putRaw(&row, column, cell); err != nil {
			return err
		}
	}
	texts := map[int][]string{} // by column
	for _, r := range remarks {
		// The charge comes first, since the joined text could exceed any budget.
		if err := t.budget.spendText(row.Line, int64(len(r.heading)+len(r.text))); err != nil {
			return err
		}
		text := clean(r.text)
		if text == "" {
			continue
		}
		column, err := t.remarkColumn(r.heading)
		if err != nil {
			return err
		}
		texts[column] = append(texts[column], string(text))
	}
	for column, parts := range texts {
		if err := t.budget.put(&row, column, cellText(strings.Join(parts, "; "))); err != nil {
			return err
		}
	}
	t.rows = append(t.rows, row)
	return nil
}

// remarkColumn returns the column of a heading, which it adds if need be.
func (t *rdmlTable) remarkColumn(heading string) (int, error) {
	heading = string(clean(heading))
	if column, known := t.remarkColumns[heading]; known {
		return column, nil
	}
	if len(t.remarkColumns) == maxRemarkColumns {
		return 0, overLimit(0, "the samples have more than %d kinds of annotation; export the run with fewer", maxRemarkColumns)
	}
	header := &t.rows[0]
	column := len(header.Cells)
	header.Cells = append(header.Cells, heading)
	t.remarkColumns[heading] = column
	return column, nil
}
