package server

import (
	"net/http"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/stages"
)

// awaited is what ?wait adds to the answer to a write.
type awaited struct {
	Rounds []daemon.Round `json:"rounds,omitzero"`
}

// await waits for the decoding that follows from the events after seq. The
// write is on disk by now, so a failure to read must not make it look refused.
func (r *request) await(c *daemon.Cohort, seq uint64, wait time.Duration) awaited {
	if wait == 0 {
		return awaited{}
	}
	var rounds []daemon.Round
	reading, err := r.current(c, input.LastDay, wait)
	if err == nil {
		rounds, err = reading.RoundsSince(seq)
	}
	if err != nil {
		r.server.daemon.Logger().Error().Str("cohort", c.Name()).Err(err).Msg("rounds unreadable")
	}
	return awaited{rounds}
}

func postTable(r *request, kind input.Kind) error {
	wait, err := r.wait(0)
	if err != nil {
		return err
	}
	c, upload, body, err := r.cohortFile()
	if err != nil {
		return err
	}
	defer body.Close()
	upload.Kind = kind
	upload.DryRun = upload.DryRun || daemon.TermsOf(r.Context()).DryRun
	before := c.View().Seq()
	taken, err := c.Take(r.Context(), upload, body)
	if err != nil {
		return err
	}
	effects := r.preview(c, &taken.Receipt)
	return answer(r, http.StatusOK, struct {
		daemon.Taken
		previewed
		awaited
	}{taken, effects, r.await(c, before, wait)})
}

// order answers a write that has no file.
func (r *request) order(submit func(*daemon.Cohort) (stages.Receipt, error)) error {
	wait, err := r.wait(0)
	if err != nil {
		return err
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	before := c.View().Seq()
	receipt, err := submit(c)
	if err != nil {
		return err
	}
	effects := r.preview(c, &receipt)
	return answer(r, http.StatusOK, struct {
		stages.Receipt
		previewed
		NameChanges names.Changes `json:"name_changes,omitzero"`
		awaited
	}{receipt, effects, r.previewNames(c, receipt), r.await(c, before, wait)})
}

func postRetract(r *request) error {
	batch, err := parseNumber("batch", r.PathValue("batch"), 64)
	if err != nil {
		return err
	}
	return r.order(func(c *daemon.Cohort) (stages.Receipt, error) {
		return c.Retract(r.Context(), r.token.Name, batch, r.query.Get("reason"))
	})
}

func getBatches(r *request) error {
	span, err := r.span()
	if err != nil {
		return err
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	batches, err := c.Batches(span)
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, map[string][]daemon.Batch{"batches": batches})
}
