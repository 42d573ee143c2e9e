package replay

import (
	"context"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// Alternative says what to do differently.
type Alternative struct {
	// Settings returns what to use in place of a round's logged settings.
	Settings func(input.Settings) (input.Settings, error)
	// ByName says that the caller chose the denoiser, so that whichever has the
	// name may run. Otherwise it must be the very one that the log identifies.
	ByName bool
}

// Comparison lists the calls that an Alternative would have changed.
type Comparison struct {
	Head eventlog.Head `json:"head"`
	// Changed counts the changes of all Rounds.
	Changed int             `json:"changed"`
	Rounds  []ComparedRound `json:"rounds"`
	// Unsettled rounds may differ because of their inputs, too.
	Unsettled []Unsettled `json:"unsettled"`
}

// ComparedRound sets a standing decision against the one that would have been made.
type ComparedRound struct {
	Date     input.Day       `json:"date"`
	Event    uint64          `json:"event"`
	Settings input.Settings  `json:"settings"`
	Changes  []cohort.Change `json:"changes"`
	// List has the warnings that the other decision would have carried.
	warning.List
}

// WhatIf decodes the rounds that have calls as a new log with the same inputs
// and other settings would. The pools stay as they were. The denoiser's state
// is its own from the first round on, so one date costs all those before it.
func WhatIf(ctx context.Context, view eventlog.View, plugins host.Config, opts Options, alternative Alternative) (*Comparison, error) {
	dates := cohort.Decided(view)
	if opts.Date != nil && !slices.Contains(dates, *opts.Date) || len(dates) == 0 {
		var date input.Day
		if opts.Date != nil {
			date = *opts.Date
		}
		return nil, NoRound(view, date)
	}
	head, err := view.Head()
	if err != nil {
		return nil, err
	}
	w := &whatIf{Alternative: alternative, view: view, denoisers: NewDenoisers(plugins)}
	defer w.denoisers.Close()
	comparison := &Comparison{Head: head}
	for _, date := range dates {
		if opts.Date != nil && date > *opts.Date {
			break
		}
		opts.report(date)
		compared, err := w.round(ctx, date)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", phrase.Round(date), err)
		}
		if opts.selects(date) {
			comparison.Rounds = append(comparison.Rounds, compared)
			comparison.Changed += len(compared.Changes)
		}
	}
	comparison.Unsettled, err = unsettled(view, opts)
	return comparison, err
}

type whatIf struct {
	Alternative
	view      eventlog.View
	denoisers *Denoisers
	carry     *round.Carry
}

func (w *whatIf) round(ctx context.Context, date input.Day) (ComparedRound, error) {
	logged, err := cohort.ReadDecision(w.view, cohort.Outcome(w.view, date).Seq)
	if err != nil {
		return ComparedRound{}, err
	}
	spec, process, err := w.prepare(ctx, logged)
	if err != nil {
		return ComparedRound{}, err
	}
	other, err := decodeAfresh(ctx, w.view, spec, process)
	if err != nil {
		return ComparedRound{}, err
	}
	if date != input.Undated { // which precedes nothing
		w.carry = other
	}
	changes := append([]cohort.Change{}, cohort.Changes(logged, other.Decision)...)
	return ComparedRound{Date: date, Event: logged.Seq, Settings: spec.Settings, Changes: changes, List: warning.NewList(other.Warnings...)}, nil
}

func (w *whatIf) prepare(ctx context.Context, logged *cohort.Decision) (spec round.Spec, process *host.Process, err error) {
	spec = round.Spec{Date: logged.Date, Previous: w.carry}
	if spec.Settings, _, err = cohort.Settings(w.view, logged.Date); err != nil {
		return spec, nil, err
	}
	if spec.Settings, err = w.Settings(spec.Settings); err != nil {
		return spec, nil, err
	}
	if err := spec.Settings.Check(); err != nil {
		return spec, nil, err
	}
	if err := spec.Resolve(w.view); err != nil {
		return spec, nil, err
	}
	if !w.ByName {
		identity := logged.GetProvenance().GetDenoiser()
		spec.Settings.Denoiser = identity.GetName()
		if process, spec.Denoiser, err = w.denoisers.Acquire(ctx, identity, spec.Settings.Params); err != nil && ctx.Err() == nil {
			err = fmt.Errorf("%w; --denoiser names the one to use instead", err)
		}
		return spec, process, err
	}
	exe, err := w.denoisers.config.Find(spec.Settings.Denoiser)
	if err != nil {
		return spec, nil, err
	}
	process, spec.Denoiser, err = w.denoisers.start(ctx, exe, spec.Settings.Params)
	return spec, process, err
}

// String gives a line to each call that would have changed, and then their number.
func (c *Comparison) String() string {
	var page phrase.Page
	settings, rounds := "", 0
	for _, r := range c.Rounds {
		if r.Settings.String() != settings {
			settings = r.Settings.String()
			page.Linef("what if, from %s: %s", phrase.Round(r.Date), settings)
		}
		for _, change := range r.Changes {
			page.Linef("%s %s", r.Date, describeChange(change))
		}
		rounds += min(len(r.Changes), 1)
	}
	for _, u := range c.Unsettled {
		page.Linef("%s: UNSETTLED: %s", u.Date, u.Reason)
	}
	page.Linef("%s would have changed, in %d of %s", phrase.Count(c.Changed, "call"), rounds, phrase.Count(len(c.Rounds), "round"))
	return page.String()
}

func inBrackets(probability *float32) string {
	if probability == nil {
		return ""
	}
	return fmt.Sprintf(" (%.4g)", *probability)
}
