package daemon

import (
	"errors"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Health says whether a cohort is at work.
type Health string

// A stalled cohort cannot decode for now, as when the disk is full. An
// unavailable one has a log that cannot be read.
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
	Reason string         `json:"reason,omitempty"`
	Head   *eventlog.Head `json:"head,omitempty"`
	// Rounds counts the rounds in each state, and Latest is the last of them.
	Rounds map[cohort.State]int `json:"rounds"`
	Latest *Round               `json:"latest,omitempty"`
}

// Summaries returns every cohort, in order of name.
func (d *Daemon) Summaries() []Summary {
	summaries := []Summary{}
	for _, name := range d.Names() {
		s := Summary{Name: name, Health: Running, Rounds: map[cohort.State]int{cohort.Waiting: 0, cohort.Pending: 0, cohort.Done: 0, cohort.Failed: 0}}
		if err := d.summarise(&s); errors.Is(err, ErrNotFound) {
			continue
		} else if err != nil {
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
