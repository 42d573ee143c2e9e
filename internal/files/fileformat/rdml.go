package fileformat

import (
	"archive/zip"
	"bufio"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// maxRDMLElements bounds the samples, targets and reactions of an RDML file.
const maxRDMLElements = 1 << 20

// rdmlHeadings are those of the table that an RDML file is read as.
var rdmlHeadings = []string{"Plate", "Well", "Sample", "Task", "Target", "Dye", "Cq", "Call", "Omit"}

// rdmlTasks words the sample types of the RDML schema as exports do.
var rdmlTasks = map[string]string{
	"ntc": "NTC", "nac": "NAC", "nrt": "NRT", "ntp": "Negative control", "pos": "Positive control", "std": "Standard", "opt": "Calibrator",
}

// rdml is the state of reading the Real-time PCR Data Markup Language, 1.0 to 1.3.
type rdml struct {
	budget  *budget
	samples map[string]*rdmlSample
	dyes    map[string]string // by target
	runs    []*rdmlRun

	// The open elements, and what is known of them.
	path                    []string
	experiment, id, typeFor string
	react, sample           string
	elements                int
}

type rdmlSample struct {
	description string
	// types is by target, and under "" for all others.
	types map[string]string
}

type rdmlRun struct {
	experiment, id string
	columns        int
	lettered       bool
	data           []rdmlData
}

// rdmlData is one target in one well.
type rdmlData struct {
	react, sample, target string
	cq, call              string
	excluded, melted      bool
	cycles                float64
}

var rdmlStart = regexp.MustCompile(`^(?:\x{feff})?\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?rdml[\s>]`)

// openRDMLArchive finds the document by its content, since Bio-Rad names it after the run.
func openRDMLArchive(files []*zip.File, roche *zip.File, budget *budget) (_ []*Sheet, err error) {
	var calls io.ReadCloser
	if roche != nil {
		if calls, err = roche.Open(); err != nil {
			return nil, damaged(err)
		}
		defer calls.Close()
	}
	for _, f := range files[:min(len(files), 100)] {
		r, err := f.Open()
		if err != nil {
			return nil, damaged(err)
		}
		defer r.Close()
		in := bufio.NewReader(r)
		if start, _ := peek(in); rdmlStart.Match(start) {
			return readRDML(in, calls, budget)
		}
	}
	return nil, input.Errorf("", 0, "the file is a zip archive but neither an .xlsx workbook nor RDML; unpack it, or save or export the table as .xlsx or CSV")
}

// readRDML gives a row for each reaction. roche is what a LightCycler adds, or nil.
func readRDML(r, roche io.Reader, budget *budget) ([]*Sheet, error) {
	d := &rdml{budget: budget, samples: map[string]*rdmlSample{}, dyes: map[string]string{}}
	err := walkXML(r, budget.cancel, d.open, d.shut)
	if err == nil && roche != nil {
		err = d.takeRocheCalls(roche)
	}
	if err != nil {
		return nil, err
	}
	rows, err := d.rows()
	return []*Sheet{{Keyed: true, src: &grid{cancel: budget.cancel, rows: rows}}}, err
}

// at says whether the open elements below the root are these.
func (d *rdml) at(path ...string) bool { return len(d.path) > 0 && slices.Equal(d.path[1:], path) }

func (d *rdml) open(e element) error {
	if len(d.path) > 100 {
		return errors.New("its elements are nested too deeply")
	}
	d.path = append(d.path, e.Name.Local)
	switch id := e.attr("id"); {
	case d.at("sample"):
		d.id, d.samples[id] = id, &rdmlSample{types: map[string]string{}}
	case d.at("sample", "type"):
		d.typeFor = e.attr("targetId")
	case d.at("target"):
		d.id = id
	case d.at("target", "dyeId"):
		d.dyes[d.id] = id
	case d.at("experiment"):
		d.experiment = id
	case d.at("experiment", "run"):
		d.runs = append(d.runs, &rdmlRun{experiment: d.experiment, id: id})
	case d.at("experiment", "run", "react"):
		d.react, d.sample = id, ""
	case d.at("experiment", "run", "react", "sample"):
		d.sample = id
	case d.at("experiment", "run", "react", "data"):
		d.run().data = append(d.run().data, rdmlData{react: d.react, sample: d.sample})
	case d.at("experiment", "run", "react", "data", "tar"):
		d.data().target = id
	default:
		return nil
	}
	if d.elements++; d.elements > maxRDMLElements {
		return overLimit(0, "the file has more than %d samples, targets and reactions; export one run", maxRDMLElements)
	}
	return nil
}

func (d *rdml) run() *rdmlRun   { return d.runs[len(d.runs)-1] }
func (d *rdml) data() *rdmlData { return &d.run().data[len(d.run().data)-1] }

func (d *rdml) shut(_ string, raw []byte) error {
	if len(d.path) == 0 {
		return errors.New("an element ends that never began")
	}
	switch text := strings.TrimSpace(string(raw[:min(len(raw), 1000)])); {
	case d.at("experiment", "run", "react", "data", "adp", "cyc"):
		cycle, _ := strconv.ParseFloat(text, 64)
		d.data().cycles = max(d.data().cycles, cycle)
	case d.at("experiment", "run", "react", "data", "mdp"):
		d.data().melted = true
	case d.at("experiment", "run", "react", "data", "cq"):
		d.data().cq = text
	case d.at("experiment", "run", "react", "data", "excl"):
		d.data().excluded = text != "false"
	case d.at("experiment", "run", "pcrFormat", "columns"):
		d.run().columns, _ = strconv.Atoi(text)
	case d.at("experiment", "run", "pcrFormat", "rowLabel"):
		d.run().lettered = text == "ABC"
	case d.at("sample", "type"):
		d.samples[d.id].types[d.typeFor] = text
	case d.at("sample", "description"):
		d.samples[d.id].description = text
	case d.at("target", "dyeId") && text != "": // version 1.0
		d.dyes[d.id] = text
	}
	d.path = d.path[:len(d.path)-1]
	return nil
}

func (d *rdml) rows() ([]Row, error) {
	rows := []Row{{Line: 1, Cells: rdmlHeadings}}
	for _, plate := range d.plates() {
		name := plate[0].experiment + " " + plate[0].id
		if !slices.ContainsFunc(plate, (*rdmlRun).analysed) {
			return nil, input.Errorf("", 0, "the RDML run %.80q has no Cq at all, so nothing shows that it was analysed; analyse it and export it again", plate[0].id)
		}
		for _, run := range plate {
			for _, x := range run.data {
				row := Row{Line: len(rows) + 1}
				for i, cell := range d.cells(name, run, x) {
					if err := d.budget.putRaw(&row, i, cell); err != nil {
						return nil, err
					}
				}
				if row.Cells != nil {
					rows = append(rows, row)
				}
			}
		}
	}
	return rows, nil
}

// plates joins runs that measured different dyes, as which Bio-Rad writes one
// plate, and leaves out those that only melted.
func (d *rdml) plates() (plates [][]*rdmlRun) {
	seen := map[string]bool{}
	for _, run := range d.runs {
		if !slices.ContainsFunc(run.data, func(x rdmlData) bool { return !x.melted || x.cq != "" || x.cycles > 0 }) {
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

func (r *rdmlRun) analysed() bool {
	return slices.ContainsFunc(r.data, func(x rdmlData) bool { return x.cq != "" || x.call != "" })
}

// cells gives a reaction in the order of rdmlHeadings, or nil for an unused well.
func (d *rdml) cells(plate string, run *rdmlRun, x rdmlData) []string {
	sample := cmp.Or(d.samples[x.sample], &rdmlSample{})
	kind, dye := cmp.Or(sample.types[x.target], sample.types[""]), d.dyes[x.target]
	name, target := rocheNames(x.sample, sample.description, x.target, dye)
	if kind == "ntp" && name == "" && target == "" {
		return nil
	}
	well := x.react
	if n, err := strconv.Atoi(well); err == nil && run.lettered && run.columns > 1 && n > 0 && (n-1)/run.columns < 26 {
		well = string(rune('A'+(n-1)/run.columns)) + strconv.Itoa((n-1)%run.columns+1)
	}
	// Some instruments give the last cycle, or more, for no amplification.
	if cq, err := strconv.ParseFloat(x.cq, 64); err == nil && (x.cycles > 1 && cq >= x.cycles || cq >= input.MaxCt) {
		x.cq = ""
	}
	return []string{plate, well, name, rdmlTasks[kind], target, dye, x.cq, x.call, strconv.FormatBool(x.excluded)}
}
