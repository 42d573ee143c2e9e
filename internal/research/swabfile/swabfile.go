// Package swabfile reads the measured Cts of infections, day by day.
package swabfile

import (
	"encoding/csv"
	"fmt"
	"os"
	"strconv"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

// Read returns the swabs of each infection, in the order of the file. The file is a CSV file with a header
// such as person,day,ct. An empty Ct means that nothing was detected, as does a Ct of 40 or more.
func Read(path string) ([][]viralcourse.Swab, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.FieldsPerRecord = 3
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) < 2 || records[0][1] != "day" || records[0][2] != "ct" {
		return nil, fmt.Errorf("%s:1: the file needs a header such as person,day,ct and a row for each swab", path)
	}
	var infections [][]viralcourse.Swab
	numbers := map[string]int{}
	for k, record := range records[1:] {
		swab, err := parseSwab(record[1], record[2])
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, k+2, err)
		}
		number, known := numbers[record[0]]
		if !known {
			number = len(infections)
			numbers[record[0]] = number
			infections = append(infections, nil)
		}
		infections[number] = append(infections[number], swab)
	}
	return infections, nil
}

// ReadWhole reads a file in which day 0 is the infection, and a day without a row had no virus.
// A negative day is refused, since it shows that the file counts from something else, such as the peak.
func ReadWhole(path string) ([][]viralcourse.Swab, error) {
	infections, err := Read(path)
	if err != nil {
		return nil, err
	}
	for k, swabs := range infections {
		swabbed := map[int]bool{}
		for _, swab := range swabs {
			if swab.Day < 0 {
				return nil, fmt.Errorf("%s: there is a swab of day %d, but the days must count from the infection", path, swab.Day)
			}
			swabbed[swab.Day] = true
		}
		for day := 1; day <= viralcourse.Days; day++ {
			if !swabbed[day] {
				infections[k] = append(infections[k], viralcourse.Swab{Day: day, Ct: viralcourse.Undetected})
			}
		}
	}
	return infections, nil
}

func parseSwab(day, ct string) (swab viralcourse.Swab, err error) {
	swab.Day, err = strconv.Atoi(day)
	if err != nil {
		return swab, fmt.Errorf("the day %q is not a whole number", day)
	}
	if ct == "" {
		swab.Ct = viralcourse.Undetected
		return swab, nil
	}
	swab.Ct, err = strconv.ParseFloat(ct, 64)
	if err != nil || !(swab.Ct > 0) {
		return swab, fmt.Errorf("the Ct %q is not a number above 0; leave it empty if nothing was detected", ct)
	}
	return swab, nil
}
