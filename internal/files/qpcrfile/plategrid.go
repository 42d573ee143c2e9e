package qpcrfile

import (
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

// plateGrid reads results that are laid out like the plate. CFX gives each row
// of the plate several lines, labelled Content, Sample, Cq and so on; a typed
// grid has one line, of Cts or results.
type plateGrid struct {
	reader
	// first is the position of the plate's column 1, and labelled says that
	// the cell before it says what the line holds.
	first, columns int
	labelled       bool

	letter    string
	wells     []qpcr.Reaction // of the plate's row being read
	measured  bool
	reactions []qpcr.Reaction
}

// ReadGrid reads results that are laid out like the plate.
func ReadGrid(s *reading.State) error {
	r := reader{s}
	header := fileformat.WithoutTrailingEmpty(r.Header.Cells)
	g := &plateGrid{reader: r, first: slices.IndexFunc(header, cellvalue.IsWhole)}
	g.columns = len(header) - g.first
	var rows []fileformat.Row
	for {
		row, err := r.Sheet.Next()
		switch {
		case err != nil:
			return err
		case row.Cells == nil:
			return g.read(rows)
		case len(rows) > 1000 || reading.IsPlateGrid(row.Cells):
			return input.Errorf("", row.Line, "a second plate starts here; give one plate and dye to a file, or export the results as a list")
		}
		rows = append(rows, fileformat.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		if g.first > 1 && g.fieldOf(row) == column.Ct {
			g.labelled = true
		}
	}
}

func (g *plateGrid) fieldOf(row fileformat.Row) column.Field {
	if found, ok := g.Schema.LookUp(fileformat.CellAt(row.Cells, g.first-1)); ok {
		return found.Field
	}
	return column.FieldCount
}

func (g *plateGrid) read(rows []fileformat.Row) error {
	g.Outcomes.Instrument = g.labelled
	g.Notef("results in a grid like the plate")
	for _, row := range rows {
		for _, s := range row.Cells[min(g.first, len(row.Cells)):] {
			_, _ = g.Outcomes.Ct(s) // to learn how the file writes a negative
		}
	}
	g.Outcomes.Final = true
	// The cells before the row's letter, and before the line's label, are not part of the plate.
	margin := g.first - 1
	if g.labelled {
		margin--
	}
	g.BindLedger(g.Header.Cells, func(i int) bool { return i >= margin })
	for _, row := range rows {
		if err := g.line(row); err != nil {
			return reading.AtLine(row.Line, err)
		}
		// An export has further lines for each row, such as the starting quantity.
		if g.labelled && !slices.Contains([]column.Field{column.Task, column.Pool, column.Target, column.Ct}, g.fieldOf(row)) {
			g.Stray(row, "")
		} else {
			g.Record(row)
		}
	}
	if err := g.endRow(); err != nil {
		return err
	}
	return g.resolve(g.reactions, false)
}

func (g *plateGrid) line(row fileformat.Row) error {
	letter, holds := fileformat.CellAt(row.Cells, g.first-1), column.Ct
	if g.labelled {
		letter, holds = fileformat.CellAt(row.Cells, g.first-2), g.fieldOf(row)
	}
	if letter != "" && letter != g.letter || !g.labelled || g.wells == nil {
		if err := g.startRow(letter, row.Line); err != nil {
			return err
		}
	}
	if len(fileformat.WithoutTrailingEmpty(row.Cells)) > g.first+g.columns || holds == column.Ct && g.measured {
		return input.Errorf("", row.Line, "the line does not fit the plate; put decimal commas in quotes, and give one dye to a file")
	}
	for i := range g.wells {
		well, text := &g.wells[i], cellvalue.PlainText(fileformat.CellAt(row.Cells, g.first+i))
		switch holds {
		case column.Task:
			well.Task = text
		case column.Pool:
			well.Sample = text
		case column.Target:
			well.Target = text
		case column.Ct:
			if g.measured, well.Line = true, row.Line; text != "" {
				var err error
				if well.Outcome, err = g.Outcomes.Ct(text); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (g *plateGrid) startRow(letter string, line int) error {
	if err := g.endRow(); err != nil {
		return err
	}
	if _, ok := cellvalue.ParseWell(letter + "1"); !ok || len(letter) != 1 {
		return input.Errorf("", line, "%.40q is not a row of a plate, A to P", letter)
	}
	g.letter, g.measured, g.wells = letter, false, make([]qpcr.Reaction, g.columns)
	for i := range g.wells {
		g.wells[i] = qpcr.Reaction{Line: line, Date: g.Opts.Date, Well: letter + strconv.Itoa(i+1)}
	}
	g.DataRows++
	return nil
}

func (g *plateGrid) endRow() error {
	for _, well := range g.wells {
		if !g.measured {
			return input.Errorf("", well.Line, "row %s of the plate has no line of Cq; the file may be cut short", g.letter)
		}
		if g.labelled && well.Missing() && well.Task+well.Sample != "" {
			well.Ct = input.Given(0)
		}
		g.reactions = append(g.reactions, well)
	}
	return nil
}
