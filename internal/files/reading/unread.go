package reading

import (
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// reviewUnread lists the columns that are not read, and warns of those that
// were probably meant to be.
func (r *State) reviewUnread(ignored []string) {
	r.NoteUnread(ignored)
	for _, heading := range ignored {
		if f, ok := r.continues(heading); ok {
			r.Warnf("the column %q is not read, though it may hold a further %s", heading, f)
		}
	}
}

// NoteUnread lists columns that are not read.
func (r *State) NoteUnread(headings []string) {
	if headings != nil {
		r.Notef("columns not read: %s", phrase.Quoted(headings))
	}
}

// continues says of which field a column that is not read may hold a second
// value, as "Contact 2" does.
func (r *State) continues(heading string) (column.Field, bool) {
	c := r.Cols
	stem := strings.TrimRight(cellvalue.Key(heading), "0123456789")
	for _, f := range []column.Field{column.PersonB, column.Result} {
		if cellvalue.HasDigit(heading) && stem != "" && stem == cellvalue.Key(c.Heading(f)) {
			return f, true
		}
	}
	return 0, false
}
