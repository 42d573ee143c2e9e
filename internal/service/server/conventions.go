package server

import (
	"net/http"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/stages"
)

// conventionsQuery names the options that can be conventions.
var conventionsQuery = func() string {
	var names []string
	for _, option := range reading.OptionList() {
		if option.CanBeConvention() {
			names = append(names, option.Name)
		}
	}
	return strings.Join(names, " ")
}()

func getConventions(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	list, err := cohort.Conventions(c.View())
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, map[string][]input.Convention{"conventions": append([]input.Convention{}, list...)})
}

// putConventions takes them as an upload takes its options. With none, it forgets them all.
func putConventions(r *request) error {
	if n, _ := r.Body.Read(make([]byte, 1)); n > 0 {
		return badRequest("conventions are given in the query, as in ?target=N1&sheet=results:Summary, not in a body")
	}
	var opts table.Options
	for name := range strings.FieldsSeq(conventionsQuery) {
		for _, value := range r.query[name] {
			if err := opts.Set(name, value); err != nil {
				return badRequest("%s: %v", name, err)
			}
		}
	}
	return r.order(func(c *daemon.Cohort) (stages.Receipt, error) { return c.Declare(r.Context(), r.token.Name, opts) })
}
