package daemon

import (
	"errors"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Health says whether a cohort is at work.
type Health string

// A stalled cohort cannot decode for now, as when the disk is full. An
// unavailable one has a log that cannot be read, or none.
const (
	Running     Health = "running"
	Stalled     Health = "stalled"
	Unavailable Health = "unavailable"
)

// Summary is a cohort at a glance.
type Summary struct {
	Name   string `json:"name"`
	Health Health `json:"health"`
	// Reason says why the cohort is not running.
	Reason string `json:"reason,omitempty"`
	// Warning says why inputs do not reach the cohort, though it may be running.
	Warning string         `json:"warning,omitempty"`
	Head    *eventlog.Head `json:"head,omitempty"`
	// Rounds counts the rounds in each state, and Latest is the last of them.
	Rounds map[cohort.State]int `json:"rounds"`
	Latest *Round               `json:"latest,omitempty"`
}

// WarnWith has Summaries ask a service for its warnings, by cohort. A cohort that
// has a warning is listed even if it has no log.
func (d *Daemon) WarnWith(warnings func() map[string]string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.warnings = warnings
}

func (d *Daemon) warningsNow() map[string]string {
	d.mu.Lock()
	ask := d.warnings
	d.mu.Unlock()
	if ask == nil {
		return nil
	}
	return ask()
}

// Summaries returns every cohort, in order of name.
func (d *Daemon) Summaries() []Summary {
	summaries, warnings := []Summary{}, d.warningsNow()
	names := slices.AppendSeq(d.Names(), maps.Keys(warnings))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		s := Summary{Name: name, Health: Running, Warning: warnings[name], Rounds: map[cohort.State]int{cohort.Waiting: 0, cohort.Pending: 0, cohort.Done: 0, cohort.Failed: 0}}
		switch err := d.summarise(&s); {
		case errors.Is(err, ErrNotFound) && s.Warning == "":
			continue
		case errors.Is(err, ErrNotFound):
			s.Health, s.Reason = Unavailable, "its log is not in the data folder"
		case err != nil:
			s.Health, s.Reason = Unavailable, err.Error()
		}
		summaries = append(summaries, s)
	}
	return summaries
}

func (d *Daemon) summarise(s *Summary) error {
	c, err := d.Cohort(s.Name)
	if err != nil {
		return err
	}
	r, err := c.Read()
	if err != nil {
		return err
	}
	rounds, err := r.Rounds(Always())
	if err != nil {
		return err
	}
	for _, round := range rounds {
		s.Rounds[round.State]++
		s.Latest = &round
	}
	head, err := r.View.Head()
	if err != nil {
		return err
	}
	s.Head = &head
	if stall := c.pipeline.Stalled(); stall != nil {
		s.Health, s.Reason = Stalled, stall.Error()
	}
	return nil
}
