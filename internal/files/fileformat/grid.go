package fileformat

import "golang.org/x/text/unicode/norm"

// grid is the source for sheets that are loaded whole, when first needed.
type grid struct {
	load func() ([]Row, error)
	rows []Row
	err  error
}

func (g *grid) loaded() []Row {
	if g.load != nil {
		g.rows, g.err = g.load()
		g.load = nil
	}
	return g.rows
}

func (g *grid) row(at int, _ Separator) (Row, int, error) {
	if rows := g.loaded(); g.err == nil && at < len(rows) {
		return rows[at], at + 1, nil
	}
	return Row{}, at, g.err
}

func (g *grid) separators(at int) []Separator {
	if at >= len(g.loaded()) {
		return nil
	}
	return []Separator{None}
}

func (g *grid) guess(int, bool) Separator { return None }

func (g *grid) stream() {}

// cellBudget counts the cells that a file has made us keep, gaps included.
type cellBudget int

// put sets a cell, lengthening the row as needed.
func (b *cellBudget) put(row *Row, column int, value string) error {
	if value = trim(norm.NFC.String(value)); value == "" {
		return nil
	}
	more := max(column+1-len(row.Cells), 0)
	if len(row.Cells) == 0 {
		*b += 2 // what the row itself takes
	}
	if *b += cellBudget(max(more, 1)); *b > maxCells {
		return overLimit(row.Line, "the file has more than %d cells; give it as CSV", maxCells)
	}
	row.Cells = append(row.Cells, make([]string, more)...)
	row.Cells[column] = value
	return nil
}
