package reading

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/ledger"
)

// This file gives the comments and the struck-out text of a workbook a fate, as two columns that are not read.

// The names of the columns that hold a workbook's annotations.
const (
	CommentColumn = "cell comment"
	StruckColumn  = "struck out"
)

// AnnotationColumns lists those names, in the order of annotationCells.
var AnnotationColumns = []string{CommentColumn, StruckColumn}

func annotationCells(a fileformat.Annotation) []string {
	if a.Struck {
		return []string{a.Comment, "yes"}
	}
	return []string{a.Comment, ""}
}

// withAnnotations returns a row's cells and the ledger's columns for them, each followed by those of the row's annotations.
func (r *State) withAnnotations(row fileformat.Row) ([]string, []*ledger.Column) {
	cells, columns := make([]string, len(r.bound.columns)), slices.Clone(r.bound.columns)
	copy(cells, row.Cells)
	for i, cell := range annotationCells(r.Sheet.Annotations[row.Line]) {
		switch name := AnnotationColumns[i]; {
		case cell == "":
		case r.Opts.IgnoresColumn(name):
			r.Ledger.Column(name, ledger.Declared)
		default:
			cells, columns = append(cells, cell), append(columns, r.keep(name, ledger.Unaccounted))
		}
	}
	r.markAnnotated(row.Line)
	return cells, columns
}

// markAnnotated notes that the annotations of a line have had their fate.
func (r *State) markAnnotated(line int) {
	if r.annotated == nil {
		r.annotated = map[int]bool{}
	}
	r.annotated[line] = true
}

// isSkippedByAnnotation says whether an annotation of a line was declared to leave the row out.
func (r *State) isSkippedByAnnotation(line int) bool {
	annotation, annotated := r.Sheet.Annotations[line]
	if !annotated {
		return false
	}
	for i, cell := range annotationCells(annotation) {
		if cell != "" && r.Opts.MeaningOf(AnnotationColumns[i], cell) == SkipRow {
			return true
		}
	}
	return false
}

// KeepOtherComments makes a stray row of each comment that is on no row of data, such as one on a heading.
// It is called when the reader has finished.
func (r *State) KeepOtherComments() {
	if r.Opts.IgnoresColumn(CommentColumn) {
		return
	}
	for _, line := range slices.Sorted(maps.Keys(r.Sheet.Annotations)) {
		comment := r.Sheet.Annotations[line].Comment
		if comment != "" && !r.annotated[line] {
			r.keepStray(StrayRow{Row: fileformat.Row{Line: line, Cells: []string{comment}}, Form: Aside})
		}
	}
}
