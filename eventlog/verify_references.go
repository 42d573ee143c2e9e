package eventlog

import (
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/input"
)

// history is what later events can refer to.
type history struct {
	entries []Entry
	// listed counts the people of each prior that lists them.
	listed    map[uint64]int
	revisions map[input.Day]uint32
	// batch is the one whose rows may come next, and kind is theirs.
	batch uint64
	kind  uint32
	// attempt is the last prior, until a decision ends it.
	attempt *attempt
}

// attempt is a prior and the events that have followed from it.
type attempt struct {
	seq, peopleAt, state uint64
	date                 input.Day
	people               int
	provenance           *Provenance
	iterations           []uint64
}

// follow checks an event against those before it, and remembers it.
func (h *history) follow(seq uint64, e *Event) error {
	if (seq == 1) != (e.Type() == TypeGenesis) {
		return errors.New("is out of place: the first event, and no other, is the genesis")
	}
	if !e.Type().IsRows() {
		h.batch = 0
	}
	if err := h.checkReferences(seq, e); err != nil {
		return err
	}
	entry, indexed := e.entry(seq)
	if entry.AsOf >= seq {
		return fmt.Errorf("claims to take the later event %d into account", entry.AsOf)
	}
	if indexed {
		h.entries = append(h.entries, entry)
	}
	return nil
}

func (h *history) checkReferences(seq uint64, e *Event) error {
	switch body := e.GetBody().(type) {
	case *Event_Genesis:
		h.listed, h.revisions = make(map[uint64]int), make(map[input.Day]uint32)
		if format := body.Genesis.GetFormat(); format == 0 || format > Format {
			return fmt.Errorf("gives format %d, which is not the file's", format)
		}
	case *Event_Batch:
		h.batch, h.kind = seq, body.Batch.GetKind()
		for _, at := range body.Batch.GetRepeats() {
			if h.entry(at).Type != TypeOf(input.Kind(h.kind)) {
				return fmt.Errorf("repeats event %d, which is not earlier rows of its kind", at)
			}
		}
	case *Event_Rows:
		if h.batch == 0 || body.Rows.GetBatch() != h.batch || body.Rows.GetKind() != h.kind {
			return errors.New("does not follow its batch")
		}
	case *Event_Retraction:
		return h.retraction(body.Retraction)
	case *Event_Prior:
		return h.prior(seq, e.Day(), body.Prior)
	case *Event_Iteration:
		return h.iteration(seq, e.Day(), body.Iteration)
	case *Event_State:
		return h.state(seq, e.Day(), body.State)
	case *Event_Decision:
		return h.decision(e.Day(), body.Decision)
	case *Event_Confirmation:
		if d := h.entry(body.Confirmation.GetDecision()); d.Type != TypeDecision || d.Date != e.Day() {
			return fmt.Errorf("confirms event %d, which is not an earlier decision of its date", body.Confirmation.GetDecision())
		}
	}
	return nil
}

func (h *history) entry(seq uint64) Entry { return find(h.entries, seq) }

func (h *history) retraction(r *Retraction) error {
	switch {
	case r.GetAction() == 0 && h.entry(r.GetBatch()).Type != TypeBatch:
		return fmt.Errorf("retracts event %d, which is not an earlier batch", r.GetBatch())
	case r.GetAction() != 0 && (r.GetBatch() != 0 || !h.entry(r.GetAction()).Type.isRetractedAlone()):
		return fmt.Errorf("retracts event %d, which is not an earlier action or invitation, or retracts a batch too", r.GetAction())
	}
	return nil
}

func (h *history) prior(seq uint64, date input.Day, p *Prior) error {
	a := &attempt{seq: seq, peopleAt: p.GetPeopleAt(), date: date, people: len(p.GetProbability()), provenance: p.GetProvenance()}
	if a.peopleAt == 0 {
		a.peopleAt, h.listed[seq] = seq, a.people
	} else if n, ok := h.listed[a.peopleAt]; !ok || n != a.people {
		return fmt.Errorf("takes its people from event %d, which does not list %d", a.peopleAt, a.people)
	}
	h.attempt = a

	asOf := a.provenance.GetBasis().GetAsOf()
	if at := a.provenance.GetSettings(); at > asOf || at != 0 && h.entry(at).Type != TypeSettings {
		return fmt.Errorf("names event %d as its settings, which it cannot be", at)
	}
	if at := a.provenance.GetPrevious(); at > asOf || at != 0 && (h.entry(at).Type != TypeDecision || h.entry(at).Date >= date) {
		return fmt.Errorf("names event %d as the decision before it, which it cannot be", at)
	}
	for _, at := range a.provenance.GetInputs() {
		if at > asOf || !h.entry(at).Type.IsRows() {
			return fmt.Errorf("names event %d as an input, which it cannot be", at)
		}
	}
	return nil
}

// continued returns the attempt that an event says it belongs to.
func (h *history) continued(prior uint64, date input.Day) (*attempt, error) {
	if a := h.attempt; a != nil && a.seq == prior && a.date == date {
		return a, nil
	}
	return nil, fmt.Errorf("refers to event %d, which is not the prior being decoded", prior)
}

func (h *history) iteration(seq uint64, date input.Day, it *Iteration) error {
	a, err := h.continued(it.GetPrior(), date)
	if err != nil {
		return err
	}
	if a.iterations = append(a.iterations, seq); int(it.GetNumber()) != len(a.iterations) {
		return fmt.Errorf("has number %d where %d is due", it.GetNumber(), len(a.iterations))
	}
	return a.fits(len(it.GetV()), 1)
}

func (h *history) state(seq uint64, date input.Day, s *State) error {
	a, err := h.continued(s.GetPrior(), date)
	if err != nil {
		return err
	}
	a.state = seq
	return a.fits(len(s.GetPerPerson()), s.GetWidth())
}

func (h *history) decision(date input.Day, d *Decision) error {
	a, err := h.continued(d.GetPrior(), date)
	if err != nil {
		return err
	}
	h.attempt = nil
	h.revisions[date]++
	switch {
	case !proto.Equal(d.GetProvenance(), a.provenance) || d.GetPeopleAt() != a.peopleAt:
		return errors.New("differs from its prior in its provenance or its people")
	case !slices.Equal(d.GetIterations(), a.iterations) || d.GetState() != a.state:
		return errors.New("does not list the iterations and the state that followed its prior")
	case d.GetRevision() != h.revisions[date]:
		return fmt.Errorf("is revision %d where %d is due", d.GetRevision(), h.revisions[date])
	}
	return a.fits(len(d.GetProbability()), 1)
}

func (a *attempt) fits(values int, perPerson uint32) error {
	if uint64(values) != uint64(a.people)*uint64(perPerson) {
		return fmt.Errorf("has %d values for %d people", values, a.people)
	}
	return nil
}
