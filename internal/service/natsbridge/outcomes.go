package natsbridge

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// announcement is the body of a message about an outcome.
type announcement struct {
	daemon.Outcome
	Calls []daemon.PersonCall `json:"calls,omitzero"`
}

// announce publishes the log's outcomes in order, from the first that the
// broker is not known to have. It does not matter what input caused them.
func (t *tenure) announce(ctx context.Context) error {
	for outcome, err := range t.cohort.Follow(ctx, t.claim.recorded().Published) {
		if err != nil {
			return err
		}
		l, err := t.letterOf(outcome)
		if err != nil {
			return err
		}
		if err := t.claim.confirm(ctx, 0); err != nil {
			return err
		}
		if err := t.post(ctx, outcomeLane, l); err != nil {
			return err
		}
		if err := t.claim.confirm(ctx, outcome.Seq); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (t *tenure) letterOf(o daemon.Outcome) (letter, error) {
	a := announcement{Outcome: o}
	for round, err := range cohort.Calls(t.cohort.View().At(o.Seq), []input.Day{o.Date}) {
		if err != nil {
			return letter{}, err
		}
		a.Calls = daemon.PersonCalls(round)
	}
	text, err := json.Marshal(a)
	// With the hash, a log restored from a backup does not use an id a second time.
	id := fmt.Sprintf("%s-%d-%.16s", o.Cohort, o.Seq, o.Hash)
	return letter{subject: outcomeLane.subject(o.Cohort, o.Type.String()), id: id, body: bytes.NewReader(text)}, err
}
