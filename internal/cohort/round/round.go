// Package round puts one round together from the log, decodes it and decides
// its calls. The pipeline, replay and planning all go through it, so they
// cannot disagree about what an input means.
package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

// Round is everything that decoding one date takes. Vectors are indexed by People.
type Round struct {
	Spec
	// People are, in byte order, all who have been in a pool, a contact or an
	// individual test up to this round. If a denoiser asks for everyone, they include all who have been members.
	People []string
	// Family is as in sdk.Round, whether or not the denoiser asked for it.
	Family []int32
	// Side is what the denoiser is sent.
	Side *sdk.Round
	// Problem holds the pools with a valid result and then, as pools of one,
	// the valid individual results of the same date. PoolIDs names the former.
	Problem decoder.Problem
	PoolIDs []string
	// Individual holds the row of each individual test in the Problem.
	Individual []input.Row
	// Warnings are the warnings that follow from the inputs alone.
	Warnings []warning.Warning

	// ownTests holds, by person, the tests that outrank the pools. It is empty unless the decoder allows for mishaps.
	ownTests map[uint32]ownTests
	basis    *eventlog.Basis
	inputs   []uint64
}

// Assemble puts a round together from a view and the round's pools in that view.
func Assemble(view eventlog.View, spec Spec, pools *cohort.Pools) (*Round, error) {
	r, w := begin(view, spec)
	tables, err := r.readSide(view, w)
	if err != nil {
		return nil, err
	}
	individual := tables[testSource][w.day]
	people := r.peopleSoFar(tables, w)
	for _, more := range [][]string{idsOf(pools.Layout.Table), pools.Unsampled, idsOf(individual)} {
		people = canonical.Union(people, more)
	}
	if err := r.setSide(tables, w, people); err != nil {
		return nil, err
	}
	r.setProblem(pools, individual)
	if r.HasMishaps() {
		exported, err := cohort.ExportedWells(view, r.Date)
		if err != nil {
			return nil, err
		}
		r.Problem.Bench = &levels.Bench{Neighbours: neighbours(r.PoolIDs, exported)}
		r.ownTests = r.findOwnTests()
	}
	r.inputs = slices.Concat(r.inputs, pools.Layout.Events, pools.Results.Events)
	slices.Sort(r.inputs)
	r.inputs = slices.Compact(r.inputs)
	return r, nil
}

// Foresee puts together the side information for a round that has no pools yet.
// The round covers the listed people and the expected people (in byte order) too.
// The strangers are the expected people whom the log does not know.
func Foresee(view eventlog.View, spec Spec, expected []string) (r *Round, strangers []string, err error) {
	r, w := begin(view, spec)
	tables, err := r.readSide(view, w)
	if err != nil {
		return nil, nil, err
	}
	known := canonical.Union(r.peopleSoFar(tables, w), idsOf(tables[listSource][w.day]))
	for i, at := range canonical.Places(expected, known) {
		if at == canonical.Absent {
			strangers = append(strangers, expected[i])
		}
	}
	return r, strangers, r.setSide(tables, w, canonical.Union(known, expected))
}

// begin returns an empty round, and the days from which the round takes side inputs.
func begin(view eventlog.View, spec Spec) (*Round, window) {
	r := &Round{Spec: spec}
	w := r.chooseWindow(view)
	r.basis = &eventlog.Basis{AsOf: view.Seq(), ContactsFrom: int32(w.contactsFrom)}
	return r, w
}

func idsOf(t *input.Table) []string {
	if t == nil {
		return nil
	}
	return t.PersonIDs
}

// place renumbers a column of t to index r.People.
func (r *Round) place(t *input.Table, columns ...*[]uint32) {
	if len(t.PersonIDs) == len(r.People) {
		return
	}
	places := canonical.Places(t.PersonIDs, r.People)
	for _, column := range columns {
		*column = canonical.Renumber(*column, places)
	}
}
