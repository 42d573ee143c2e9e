package server

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/internal/files/worklist"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

func (r *request) bench() (bench worklist.Bench, err error) {
	for name, set := range map[string]func(string) error{
		"plate": bench.Size.Set, "robot": bench.Form.Set, "volume": bench.SetVolume, "capacity": bench.SetCapacity,
	} {
		if r.query.Has(name) {
			if err := set(r.query.Get(name)); err != nil {
				return bench, badRequest("%s: %v", name, err)
			}
		}
	}
	return bench, nil
}

// writeWorklist gives no part of several unasked, since it would pass for the whole.
func (r *request) writeWorklist(plan *worklist.Plan, contentType, name string) error {
	parts := plan.Parts()
	n, _ := strconv.Atoi(r.query.Get("part"))
	switch {
	case !r.query.Has("part") && len(parts) == 1:
		n, name = 1, name+"-worklist"
	case n < 1 || n > len(parts):
		return refuse(http.StatusUnprocessableEntity, "the plates need %s; ask the API for each with part, from 1", phrase.Count(len(parts), "worklist"))
	default:
		name += "-worklist-" + strconv.Itoa(n)
	}
	if deck := parts[n-1].Deck; deck != nil {
		r.w.Header().Set("Gtpipe-Deck", strings.Join(deck, ","))
	}
	r.w.attach(contentType, name+plan.Form.Extension())
	return parts[n-1].Write(r.w)
}
