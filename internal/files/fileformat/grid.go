package fileformat

// grid is the source for sheets that are loaded whole, when first needed.
type grid struct {
	cancel cancellation
	// load is nil once rows or err is set.
	load func() ([]Row, error)
	rows []Row
	err  error
}

// loaded returns the sheet's rows, or none with an error.
func (g *grid) loaded() ([]Row, error) {
	if err := g.cancel.err(); err != nil {
		return nil, err
	}
	if g.load != nil {
		rows, err := g.load()
		g.load, g.err = nil, g.cancel.explain(err)
		if err == nil {
			g.rows = rows
		}
	}
	return g.rows, g.err
}

func (g *grid) row(at int, _ Separator) (Row, int, error) {
	rows, err := g.loaded()
	if at >= len(rows) {
		return Row{}, at, err
	}
	return rows[at], at + 1, nil
}

func (g *grid) separators(at int) []Separator {
	rows, _ := g.loaded() // row reports the error
	if at >= len(rows) {
		return nil
	}
	return []Separator{None}
}

func (g *grid) guess(int, bool) Separator { return None }

func (g *grid) stream() {}
