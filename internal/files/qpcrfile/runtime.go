package qpcrfile

import (
	"regexp"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// This file finds the line in which an export says when the run took place.

// timeRank orders the times that one header may give. The highest rank is taken.
type timeRank int

const (
	// plainDate is a line headed only "Date", as a Rotor-Gene writes it.
	plainDate timeRank = iota + 1
	runStart
	runEnd
)

// timeLine matches a name and a value, such as "* Experiment Run End Time = 2026-03-02 16:02:11 PM GMT"
// or "Run Ended,03/02/2026 16:02:11 UTC". Diomni writes "Data/Time". The groups are the words
// for an end, the words for a start, the plain "Date", and the value.
var timeLine = regexp.MustCompile(`(?i)^[*#"\s]*(?:(?:(?:experiment|plate) )?run[ _]?` +
	`(?:(end(?:ed)?|stop(?:ped)?|finish(?:ed)?|complet(?:ed|ion))|(start(?:ed)?|date|on))(?:[ _/]*(?:dat[ae]|time|on|at))*|(date))` +
	`[\s:=,;"]+(.{6,60}?)[\s,;"]*$`)

// statedTime is a line of an export that gives the time of the run.
type statedTime struct {
	line int
	rank timeRank
	text string
}

// timesIn returns the times that some rows state, in the order of the rows. "Not Started" is no time.
func timesIn(rows []fileformat.Row) []statedTime {
	var times []statedTime
	for _, row := range rows {
		match := timeLine.FindStringSubmatch(strings.Join(fileformat.WithoutTrailingEmpty(row.Cells), " "))
		if match == nil || !cellvalue.HasDigit(match[4]) {
			continue
		}
		stated := statedTime{line: row.Line, rank: plainDate, text: match[4]}
		switch {
		case match[1] != "":
			stated.rank = runEnd
		case match[2] != "":
			stated.rank = runStart
		case !cellvalue.IsWhole(stated.text[:1]):
			continue // a longer name, such as "Date Created", which is not the run's date
		}
		times = append(times, stated)
	}
	return times
}

// setRunTimes gives each reaction the time of its run, if the export states one.
func (r reader) setRunTimes(reactions []qpcr.Reaction) error {
	if r.Sheet.RunTimes != nil {
		for i := range reactions {
			reactions[i].RunTime = r.Sheet.RunTimes[reactions[i].Plate]
		}
		return nil
	}
	rows, err := r.rowsAboutRun()
	if err != nil {
		return err
	}
	times := timesIn(rows)
	var best statedTime
	for i := range reactions {
		// Exports that were joined into one file each have their own lines above their reactions.
		var above statedTime
		for len(times) > 0 && times[0].line < reactions[i].Line {
			if times[0].rank > above.rank {
				above = times[0]
			}
			times = times[1:]
		}
		if above.rank != 0 {
			best = above
		}
		reactions[i].RunTime = best.text
	}
	return nil
}

// infoSheet is the sheet on which a CFX workbook describes the run.
const infoSheet = "Run Information"

// rowsAboutRun returns the rows of an export that are not data, in order. The rows of another sheet have line 0.
func (r reader) rowsAboutRun() ([]fileformat.Row, error) {
	var rows []fileformat.Row
	for _, sheet := range r.Book.Sheets {
		if sheet == r.Sheet || column.IndexOfHeading([]string{infoSheet}, sheet.Name) == column.Absent {
			continue
		}
		sheet.Rewind()
		_, err := sheet.Peek()
		if err != nil {
			return nil, err
		}
		for _, row := range sheet.Ahead(fileformat.OpeningRows) {
			rows = append(rows, fileformat.Row{Cells: row.Cells})
		}
		sheet.Rewind()
	}
	if r.Header != nil {
		rows = append(rows, r.Header.Opening...)
	}
	for _, stray := range r.Strays {
		if r.Header == nil || stray.Line > r.Header.Line {
			rows = append(rows, stray.Row)
		}
	}
	return rows, nil
}
