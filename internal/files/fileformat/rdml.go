package fileformat

import (
	"archive/zip"
	"bufio"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// Limits on an RDML file, each far above what instruments write.
const (
	// maxRDMLElements bounds the samples, targets, reactions and remarks. A plate
	// of 384 wells and 6 targets has about 6,000.
	maxRDMLElements = 1 << 20
	// maxRDMLName bounds, in bytes, an id or other name, which is looked up again
	// for every reaction. A GUID has 36.
	maxRDMLName = 1000
	// maxRDMLDepth bounds the nesting of elements. A point of a curve is at depth 7.
	maxRDMLDepth = 100
	// maxRDMLParts bounds the files of an archive that are searched for the
	// document. A LightCycler 96 writes 6.
	maxRDMLParts = 100
)

// rdml is the state of reading the Real-time PCR Data Markup Language, 1.0 to 1.3.
type rdml struct {
	budget  *budget
	samples map[string]*rdmlSample
	dyes    map[string]string // by target
	// documents holds the text of each documentation element, by id.
	documents map[string]string
	runs      []*rdmlRun
	// elements counts towards maxRDMLElements.
	elements int

	// path has the names of the open elements, from the root.
	path []string
	// sample is the sample last begun, and typeFor the target of its last type.
	sample  *rdmlSample
	typeFor string
	// The ids of the elements last begun. reactSample is the sample in react.
	document, target, experiment, react, reactSample string
}

type rdmlSample struct {
	description string
	// types is by target, and under "" for all other targets.
	types       map[string]string
	annotations []rdmlAnnotation
	// documents are the ids of the sample's documentation.
	documents []string
}

// rdmlAnnotation is a property that a user gave a sample, such as status = rejected.
type rdmlAnnotation struct{ property, value string }

type rdmlRun struct {
	experiment, id string
	// columns is the width of the plate, and lettered says that its rows are A, B, C.
	columns  int
	lettered bool
	// cqMethod is how the Cqs were determined, if the run says.
	cqMethod string
	// date is the time at which the run began, if the run says.
	date string
	data []rdmlData
}

// rdmlData is a reaction: one target in one well.
type rdmlData struct {
	react, sample, target string
	// cq is as the file gives it, and call is a LightCycler's verdict.
	cq, call string
	// hasThreshold says that the reaction has a threshold line (quantFluor).
	hasThreshold bool
	// melted says that the reaction has a melting curve.
	melted   bool
	excluded bool
	// cycles is the last cycle of the amplification curve, or 0 without a curve.
	cycles  float64
	remarks []remark
}

// remark is free text about a reaction, with the heading of the text's column.
type remark struct{ heading, text string }

var rdmlStart = regexp.MustCompile(`^(?:\x{feff})?\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?rdml[\s>]`)

// openRDMLArchive finds the document by its content, since Bio-Rad names the
// document after the run. roche is the archive's rochePart, or nil.
func openRDMLArchive(files []*zip.File, roche *zip.File, budget *budget) (_ []*Sheet, err error) {
	var calls io.ReadCloser
	if roche != nil {
		calls, err = roche.Open()
		if err != nil {
			return nil, damaged(err)
		}
		defer calls.Close()
	}
	for _, f := range files[:min(len(files), maxRDMLParts)] {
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
	d := &rdml{budget: budget, samples: map[string]*rdmlSample{}, dyes: map[string]string{}, documents: map[string]string{}}
	err := walkXML(r, budget.cancel, d.open, d.shut)
	if err == nil && roche != nil {
		err = d.takeRocheCalls(roche)
	}
	if err != nil {
		return nil, err
	}
	rows, err := d.rows()
	if err != nil {
		return nil, err
	}
	return []*Sheet{{Keyed: true, RunTimes: d.runTimes(), src: &grid{cancel: budget.cancel, rows: rows}}}, nil
}

// at says whether the open elements below the root are exactly path.
func (d *rdml) at(path ...string) bool { return len(d.path) > 0 && slices.Equal(d.path[1:], path) }

// inData says whether the open elements are those of a reaction, followed by path.
func (d *rdml) inData(path ...string) bool {
	data := []string{"experiment", "run", "react", "data"}
	below := 1 + len(data)
	return len(d.path) >= below && slices.Equal(d.path[below:], path) && slices.Equal(d.path[1:below], data)
}

// run and data return the run and the reaction last begun.
func (d *rdml) run() *rdmlRun   { return d.runs[len(d.runs)-1] }
func (d *rdml) data() *rdmlData { return &d.run().data[len(d.run().data)-1] }

func (d *rdml) open(e element) error {
	if len(d.path) > maxRDMLDepth {
		return errors.New("its elements are nested too deeply")
	}
	d.path = append(d.path, e.Name.Local)
	id := e.attr("id")
	switch {
	case d.at("documentation"):
		d.document = id
	case d.at("sample"):
		d.sample = &rdmlSample{types: map[string]string{}}
		d.samples[id] = d.sample
	case d.at("sample", "type"):
		d.typeFor = e.attr("targetId")
	case d.at("sample", "annotation"):
		d.sample.annotations = append(d.sample.annotations, rdmlAnnotation{})
	case d.at("sample", "documentation"):
		d.sample.documents = append(d.sample.documents, id)
	case d.at("target"):
		d.target = id
	case d.at("target", "dyeId"):
		d.dyes[d.target] = id
	case d.at("experiment"):
		d.experiment = id
	case d.at("experiment", "run"):
		d.runs = append(d.runs, &rdmlRun{experiment: d.experiment, id: id})
	case d.at("experiment", "run", "react"):
		d.react, d.reactSample = id, ""
	case d.at("experiment", "run", "react", "sample"):
		d.reactSample = id
	case d.inData():
		d.run().data = append(d.run().data, rdmlData{react: d.react, sample: d.reactSample})
	case d.inData("tar"):
		d.data().target = id
	case d.inData("note"), d.inData("excl"): // counted here, and read in shut
	default:
		return nil
	}
	d.elements++
	if d.elements > maxRDMLElements {
		return overLimit(0, "the file has more than %d samples, targets, reactions and notes; export one run", maxRDMLElements)
	}
	return checkRDMLName(id)
}

func checkRDMLName(name string) error {
	if len(name) > maxRDMLName {
		return overLimit(0, "the RDML name that starts %.40q is longer than %d bytes; shorten the name and export the run again", name, maxRDMLName)
	}
	return nil
}

func (d *rdml) shut(_ string, raw []byte) (err error) {
	if len(d.path) == 0 {
		return errors.New("an element ends that never began")
	}
	text := strings.TrimSpace(string(raw))
	switch {
	case d.inData("adp", "cyc"):
		cycle, _ := strconv.ParseFloat(text, 64)
		d.data().cycles = max(d.data().cycles, cycle)
	case d.inData("mdp"):
		d.data().melted = true
	case d.inData("cq"):
		d.data().cq = text
	case d.inData("quantFluor"):
		threshold, _ := strconv.ParseFloat(text, 64)
		d.data().hasThreshold = threshold > 0
	case d.inData("note"):
		d.data().addRemark(noteHeading, text)
	case d.inData("excl"):
		d.data().exclude(text)
	case d.at("experiment", "run", "runDate"):
		d.run().date = text
		err = checkRDMLName(text)
	case d.at("experiment", "run", "cqDetectionMethod"):
		d.run().cqMethod = text
	case d.at("experiment", "run", "pcrFormat", "columns"):
		d.run().columns, _ = strconv.Atoi(text)
	case d.at("experiment", "run", "pcrFormat", "rowLabel"):
		d.run().lettered = text == "ABC"
	case d.at("documentation", "text"):
		d.documents[d.document] = text
	case d.at("sample", "type"):
		d.sample.types[d.typeFor] = text
		err = checkRDMLName(text)
	case d.at("sample", "description"):
		d.sample.description = text
	case d.at("sample", "annotation", "property"):
		d.sample.lastAnnotation().property = text
		err = checkRDMLName(text)
	case d.at("sample", "annotation", "value"):
		d.sample.lastAnnotation().value = text
	case d.at("target", "dyeId") && text != "": // version 1.0
		d.dyes[d.target] = text
		err = checkRDMLName(text)
	}
	d.path = d.path[:len(d.path)-1]
	return err
}

func (s *rdmlSample) lastAnnotation() *rdmlAnnotation { return &s.annotations[len(s.annotations)-1] }

func (x *rdmlData) addRemark(heading, text string) {
	if text != "" {
		x.remarks = append(x.remarks, remark{heading, text})
	}
}

// exclude takes the text of an excl element. By the schema the element excludes
// the reaction, and may hold the reasons. Some writers put true or false in it.
func (x *rdmlData) exclude(text string) {
	x.excluded = x.excluded || text != "false"
	if _, err := strconv.ParseBool(text); err != nil {
		x.addRemark(exclusionHeading, text)
	}
}
