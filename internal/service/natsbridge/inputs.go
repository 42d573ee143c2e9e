package natsbridge

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

const (
	actorPrefix   = "nats:"
	longestPause  = 30 * time.Second
	maxReasonSize = 2 << 10
)

// id names an input for ever: a stream that is made anew counts from 1 again.
func (d *delivery) id() string {
	return fmt.Sprintf("%d-%d", d.Sequence.Stream, d.Timestamp.UnixNano())
}

// reply returns a letter about the input.
func (d *delivery) reply(l lane, header nats.Header, body io.Reader) letter {
	cohort, kind := split(d.Subject())
	header.Set(inputHeader, strconv.FormatUint(d.Sequence.Stream, 10))
	if id := d.Headers().Get(jetstream.MsgIDHeader); id != "" {
		header.Set(inputIDHeader, oneLine(id))
	}
	return letter{subject: l.subject(cohort, kind), id: string(l) + "-" + d.id(), header: header, body: body}
}

func oneLine(text string) string {
	return strings.NewReplacer("\r", " ", "\n", " ").Replace(strings.ToValidUTF8(text[:min(len(text), maxReasonSize)], "?"))
}

// handle returns nil once an input is in the log or among the dead letters.
// While neither can be, as when the disk is full, it holds on to the input.
func (t *tenure) handle(ctx context.Context, d *delivery) error {
	var taken daemon.Taken
	var refusal error
	err := t.persist(ctx, d, func() (err error) {
		if taken, err = t.take(ctx, d); daemon.Refused(err) {
			refusal, err = err, nil
		}
		return err
	})
	if err != nil {
		return err
	}
	// Since persist confirms first, the broker knows a head that covers the input before it drops it.
	return t.persist(ctx, d, func() (err error) {
		if refusal != nil {
			err = t.sendDeadLetter(ctx, d, refusal)
		} else {
			err = t.sendReceipt(ctx, d, taken)
		}
		if err != nil {
			_ = t.broker.provision(ctx) // a stream may have been deleted; if this fails, so does the next attempt
			return fmt.Errorf("%w: %w", errAnswer, err)
		}
		return nil
	})
}

// persist tries a step until it succeeds or the cohort is no longer ours, and
// shows meanwhile that inputs wait.
func (t *tenure) persist(ctx context.Context, d *delivery, step func() error) error {
	defer t.resume()
	for pause := tick; ; pause = min(2*pause, longestPause) {
		// The daemon may have been frozen since the input arrived.
		if err := t.confirm(ctx); err != nil {
			return err
		}
		switch err := step(); {
		case err == nil:
			if pause > tick {
				t.logger.Info().Msg("inputs from NATS resumed")
			}
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case pause == tick:
			t.pause()
			event := t.logger.Error().Uint64("input", d.Sequence.Stream)
			// Other errors may hold the file's name.
			if errors.Is(err, eventlog.ErrWrite) || errors.Is(err, eventlog.ErrDamaged) || errors.Is(err, errFetch) || errors.Is(err, errAnswer) {
				event.Err(err)
			}
			event.Msg("inputs from NATS paused")
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

func (t *tenure) take(ctx context.Context, d *delivery) (daemon.Taken, error) {
	_, kind := split(d.Subject())
	if err := CheckKind(kind); err != nil {
		return daemon.Taken{}, err
	}
	if err := t.checkHeaders(ctx, d); err != nil {
		return daemon.Taken{}, err
	}
	u, err := readOptions(d.Headers())
	if err != nil {
		return daemon.Taken{}, err
	}
	u.Actor = actorPrefix + d.id()
	if kind == CloseKind {
		if len(d.Data()) > 0 || u.DryRun {
			return daemon.Taken{}, input.Errorf("", 0, "close takes no payload and has no dry run; give the round's date in the header date")
		}
		receipt, err := t.cohort.CloseRound(ctx, u.Actor, u.Read.Date)
		return daemon.Taken{Receipt: receipt}, err
	}
	if receipt, logged, err := earlierReceipt(t.cohort.View(), u.Actor); logged || err != nil {
		return daemon.Taken{Receipt: receipt}, err
	}
	body, err := t.fetch(ctx, d)
	if err != nil {
		return daemon.Taken{}, err
	}
	defer body.Close()
	u.Kind, _ = input.ParseKind(kind) // CheckKind has passed it
	return t.cohort.Take(ctx, u, body)
}

// earlierReceipt finds an input that was logged but not acknowledged. Taken
// again, it would undo a correction or retraction made over HTTP in between.
func earlierReceipt(view eventlog.View, actor string) (receipt stages.Receipt, logged bool, err error) {
	for _, e := range slices.Backward(view.Entries(eventlog.TypeBatch, input.Undated)) {
		record, err := view.Read(e.Seq)
		if err != nil {
			return receipt, false, err
		}
		b := record.GetBatch()
		if b.GetActor() == actor {
			receipt.Batches = []stages.Batch{{Seq: e.Seq, Kind: input.Kind(b.GetKind()).String(), Source: b.GetSource(), Dates: []input.Day{}}}
			receipt.SetWarnings(warning.New(warning.Redelivered, warning.Subjects{Batch: e.Seq},
				"the input was delivered again, and is in the log already as batch %d", e.Seq))
			receipt.Head, err = view.Head()
			return receipt, true, err
		}
		// Inputs come one at a time, so only the last can be unacknowledged.
		if strings.HasPrefix(b.GetActor(), actorPrefix) {
			break
		}
	}
	return receipt, false, nil
}

var (
	errFetch  = errors.New("fetching the input")
	errAnswer = errors.New("answering the input")
)

func (t *tenure) fetch(ctx context.Context, d *delivery) (body *daemon.Body, err error) {
	object := headerValue(d.Headers(), objectHeader)
	if object != "" && len(d.Data()) > 0 {
		return nil, input.Errorf("", 0, "the input has both a payload and the header %s; send one of them", objectHeader)
	}
	r, size, err := t.broker.unpack(ctx, d.Headers(), d.Data(), uploadBucket)
	if err == nil {
		if err = t.daemon.CheckSize(size); err == nil {
			body, err = t.daemon.Receive(r)
		}
	}
	switch {
	case errors.Is(err, errLost):
		return nil, input.Errorf("", 0, "object %.200q of bucket %s cannot be read (%v); store it before sending the input, and once for each", object, uploadBucket, err)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", errFetch, err)
	}
	return body, nil
}

func (t *tenure) sendReceipt(ctx context.Context, d *delivery, taken daemon.Taken) error {
	text, err := json.Marshal(taken)
	if err != nil {
		return err
	}
	return t.post(ctx, receiptLane, d.reply(receiptLane, nats.Header{}, bytes.NewReader(text)))
}

// sendDeadLetter publishes the input as it came, with the reason.
func (t *tenure) sendDeadLetter(ctx context.Context, d *delivery, reason error) error {
	options, _ := optionsOf(d.Headers()) // overlong options are left out, and the reason says so
	send := func(header nats.Header) error {
		header.Set(reasonHeader, oneLine(reason.Error()))
		body, _, err := t.broker.unpack(ctx, d.Headers(), d.Data(), uploadBucket)
		if err == nil {
			err = t.post(ctx, deadLane, d.reply(deadLane, header, body))
		}
		if d.spareObject = errors.Is(err, errLost); d.spareObject {
			err = t.post(ctx, deadLane, d.reply(deadLane, header, bytes.NewReader(d.Data())))
		}
		return err
	}
	err := send(publishable(options))
	if errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, nats.ErrBadHeaderMsg) {
		reason = fmt.Errorf("the options did not fit into this letter: %w", reason)
		err = send(nats.Header{})
	}
	if err == nil {
		t.logger.Warn().Uint64("input", d.Sequence.Stream).Msg("input sent to the dead letters")
	}
	return err
}

// tidy deletes the object of an input that the broker will not deliver again.
func (t *tenure) tidy(ctx context.Context, d *delivery) error {
	if name := headerValue(d.Headers(), objectHeader); name != "" && !d.spareObject {
		return t.broker.dropUpload(ctx, name)
	}
	return nil
}
