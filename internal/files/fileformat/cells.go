package fileformat

// CellAt returns cell i, which is empty if there is none.
func CellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

// WithoutTrailingEmpty drops the empty cells at the end of a row.
func WithoutTrailingEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
