package server

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/worklist"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// writeWorklist answers with part n of a worklist, counted from 1. If the worklist has several
// parts the request must name one, because the first part could be taken for the whole.
func (r *request) writeWorklist(plan *worklist.Plan, n int, contentType, name string) error {
	parts := plan.Parts()
	switch {
	case !r.query.Has("part") && len(parts) == 1:
		n, name = 1, name+"-worklist"
	case n < 1 || n > len(parts):
		return refuse(http.StatusUnprocessableEntity, "the plates need %s; ask the API for each with part, from 1", phrase.Count(len(parts), "worklist"))
	default:
		name += "-worklist-" + strconv.Itoa(n)
	}
	deck := parts[n-1].Deck
	if deck != nil {
		r.w.Header().Set("Gtpipe-Deck", strings.Join(deck, ","))
	}
	r.w.attach(contentType, name+plan.Form.Extension())
	return parts[n-1].Write(r.w)
}
