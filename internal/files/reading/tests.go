package reading

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// testName is what a text in the column of tests stands for.
type testName struct {
	text     string
	test     input.TestType
	diseases []cellvalue.Disease
	// unwanted says that the test is for another disease than the targets that the user has named.
	unwanted bool
}

// maxTestNames bounds the different texts in a column of tests.
const maxTestNames = 200

// TestDetails is the type of an individual test and the date of its sample.
type TestDetails struct {
	Test input.TestType
	// Sampled is Undated unless the sample is of another day than the test.
	Sampled input.Day
	// Unwanted says that the test is for a disease that --target does not name.
	Unwanted bool
}

// TestDetails reads the details of a row whose test is of a date.
func (r *State) TestDetails(row fileformat.Row, date input.Day) (TestDetails, error) {
	if r.Kind != input.Status {
		return TestDetails{}, nil
	}
	sampled, err := r.Dates.Parse(r.Cols.Cell(row.Cells, column.SampleDate))
	if err != nil {
		return TestDetails{}, err
	}
	if sampled == date {
		sampled = input.Undated
	}
	name, err := r.testNamed(r.Cols.Cell(row.Cells, column.Test))
	return TestDetails{name.test, sampled, name.unwanted}, err
}

// testNamed reads a cell of the column of tests. If the cell is empty, the heading of the results may
// name the test, as "Result (antigen)" does.
func (r *State) testNamed(text string) (testName, error) {
	fromHeading := cellvalue.IsPlaceholder(text)
	if fromHeading {
		text = r.Cols.Heading(column.Result)
	}
	at := slices.IndexFunc(r.testNames, func(name testName) bool { return name.text == text })
	if at >= 0 {
		return r.testNames[at], nil
	}
	test, known := cellvalue.TestType(text)
	name := testName{text: strings.Clone(text), test: test}
	name.diseases, _ = cellvalue.Diseases(text)
	wanted := qpcr.DiseasesOf(r.Opts.Targets)
	name.unwanted = wanted != nil && name.diseases != nil && !slices.ContainsFunc(name.diseases, func(d cellvalue.Disease) bool { return slices.Contains(wanted, d) })
	heading := r.Cols.Heading(column.Test)
	switch {
	case cellvalue.IsAntibodyTest(text) && fromHeading:
		return name, fmt.Errorf("the column %.80q holds tests for antibodies, which do not show a present infection", text)
	case known, fromHeading, name.unwanted:
	case cellvalue.IsAntibodyTest(text), r.Opts.Strict, slices.Contains(r.Cols.Guessed, r.Cols.At[column.Test]):
		return name, fmt.Errorf("the test %.40q in the column %.80q is neither pcr nor antigen; leave its rows out with --value %.130q%s",
			text, heading, heading+"="+text+":skip", r.OrDeclare(column.Test, text))
	default:
		r.Warnf(warning.UnclearCell, r.AboutColumn(column.Test, 0), "the test %.40q in the column %.80q is neither pcr nor antigen, and is taken for pcr%s",
			text, heading, r.OrDeclare(column.Test, text))
	}
	if len(r.testNames) < maxTestNames {
		r.testNames = append(r.testNames, name)
	}
	return name, nil
}

// CheckDiseases refuses tests for different diseases, and warns of tests that may be for an unexpected one.
// It looks at the names of the tests, and at results such as "RSV Detected".
func (r *State) CheckDiseases() error {
	diseases, field := slices.Clone(r.Outcomes.Diseases), column.Result
	var pcrNames []string
	for _, name := range r.testNames {
		isCell := name.text != r.Cols.Heading(column.Result)
		if name.unwanted {
			continue
		}
		if isCell && name.diseases != nil {
			field = column.Test
		}
		if isCell && name.diseases == nil && name.test == input.PCR && len(cellvalue.WordsOf(name.text)) > 1 && len(name.text) > len("RT-qPCR") {
			pcrNames = append(pcrNames, name.text)
		}
		diseases = cellvalue.AddDiseases(diseases, name.diseases...)
	}
	expected := qpcr.DiseasesOf(r.Opts.Targets)
	if expected == nil {
		expected = []cellvalue.Disease{cellvalue.SARSCoV2}
	}
	unexpected := slices.ContainsFunc(diseases, func(d cellvalue.Disease) bool { return !slices.Contains(expected, d) })
	names := strings.Join(cellvalue.DiseaseNames(diseases), ", ")
	switch {
	case len(diseases) > 1 && unexpected:
		heading, remedy := r.Cols.Heading(field), "split the file"
		if field == column.Test {
			remedy = "name the disease that counts with --target"
		}
		return input.Errorf("", 0, "the column %.80q names different diseases (%s), whose results must not be merged; %s, or leave out the others with --value %.100q",
			heading, names, remedy, heading+"=TEXT:skip")
	case len(diseases) > 1, unexpected:
		r.Warnf(warning.SeveralDiseases, r.AboutColumn(field, 0), "the column %.80q names %s, and every result is counted; if that is what you screen for, say so with --target",
			r.Cols.Heading(field), names)
	case len(pcrNames) > 1 || len(pcrNames) == 1 && field == column.Test:
		r.Warnf(warning.SeveralDiseases, r.AboutColumn(column.Test, 0), "the column %.80q names different tests, among them %s, and all are taken to be for one disease; declare each with --value %.100q, as pcr or skip",
			r.Cols.Heading(column.Test), phrase.Quoted(pcrNames), r.Cols.Heading(column.Test)+"=TEXT:MEANING")
	}
	return nil
}
