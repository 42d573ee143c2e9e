package reading

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// reviewUnread lists the columns that are not read, and warns of the columns that
// were probably meant to be read.
func (r *State) reviewUnread(ignored []string) {
	r.NoteUnread(ignored)
	for _, heading := range ignored {
		field, continues := r.continues(heading)
		if continues {
			r.Warnf(warning.UnreadColumn, warning.Subjects{Columns: []string{heading}},
				"the column %q is not read, though it may hold a further %s", heading, field)
		}
	}
}

// NoteUnread lists columns that are not read.
func (r *State) NoteUnread(headings []string) {
	if headings == nil {
		return
	}
	note, added := addRemark(&r.Notes, "columns not read: "+phrase.Quoted(headings))
	if added {
		r.unreadNotes = append(r.unreadNotes, note)
	}
}

// ForgetUnread takes back the notes of NoteUnread. An instrument's export always has
// dozens of columns that say nothing about the results.
func (r *State) ForgetUnread() {
	r.Notes = slices.DeleteFunc(r.Notes, func(note string) bool { return slices.Contains(r.unreadNotes, note) })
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
