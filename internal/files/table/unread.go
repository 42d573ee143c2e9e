package table

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// reviewUnread lists the columns that are not read, and warns of those that
// were probably meant to be.
func (r *reading) reviewUnread(ignored []string) {
	r.noteUnread(ignored)
	for _, heading := range ignored {
		if f, ok := r.continues(heading); ok {
			r.Warnf("the column %q is not read, though it may hold a further %s", heading, f)
		}
	}
	if indexOfHeading(ignored, "distance") != absent && r.kind == input.Contacts {
		r.Warnf("a distance is not read as proximity, for which higher is closer")
	}
}

func (r *reading) noteUnread(headings []string) {
	if headings != nil {
		r.Notef("columns not read: %s", quoted(headings))
	}
}

// continues says of which field a column that is not read may hold a second
// value, as "Repeat Ct" and "Contact 2" do.
func (r *reading) continues(heading string) (field, bool) {
	c := r.cols
	if c.has(ctField) && !c.has(resultField) && targetOf(heading) != "" {
		return ctField, !byMachine(c.headings)
	}
	stem := strings.TrimRight(cellvalue.Key(heading), "0123456789")
	for _, f := range []field{personBField, resultField} {
		if cellvalue.HasDigit(heading) && stem != "" && stem == cellvalue.Key(c.heading(f)) {
			return f, true
		}
	}
	return 0, false
}
