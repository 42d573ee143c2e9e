// Package resultfile saves the CSV files and plots of an experiment.
package resultfile

import (
	"encoding/csv"
	"io"
	"path/filepath"
	"strconv"

	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

// File is a file's name, and a function that writes the content.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// CSV returns a file of records, the first of which holds the headings.
func CSV(name string, records [][]string) File {
	return File{Name: name, Write: func(w io.Writer) error { return csv.NewWriter(w).WriteAll(records) }}
}

// Save writes files into a folder, in place of any with the same names. It returns the paths of the files that it wrote.
func Save(dir string, files ...File) ([]string, error) {
	var paths []string
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		err := atomicfile.Write(path, f.Write)
		if err != nil {
			return paths, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// Number returns a cell with six significant digits, or an empty cell for a number that is not defined.
func Number(x score.Rate) string {
	if !x.Defined() {
		return ""
	}
	return strconv.FormatFloat(float64(x), 'g', 6, 64)
}

// Estimates returns two cells for each estimate: the mean, and half the 95% interval.
func Estimates(estimates ...score.Estimate) (cells []string) {
	for _, e := range estimates {
		cells = append(cells, Number(e.Mean), Number(e.HalfWidth))
	}
	return cells
}

// EstimateHeadings returns the headings of the cells of Estimates, such as missed and missed_ci95.
func EstimateHeadings(names ...string) (headings []string) {
	for _, name := range names {
		headings = append(headings, name, name+"_ci95")
	}
	return headings
}
