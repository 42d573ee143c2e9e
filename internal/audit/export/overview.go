package export

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Overview is a log at a glance.
type Overview struct {
	// Format is the one that the file has now, and Software began the log.
	Format   uint32        `json:"format"`
	Software string        `json:"software"`
	Head     eventlog.Head `json:"head"`
	// Settings are those for new rounds.
	Settings input.Settings `json:"settings"`
	Rounds   []Round        `json:"rounds"`
}

// Round is where one round stands.
type Round struct {
	Date  input.Day    `json:"date"`
	State cohort.State `json:"state"`
	// Outcome is the head at the standing decision, failure or withdrawal, if any.
	Outcome *eventlog.Head `json:"outcome"`
	Summary string         `json:"summary"`
}

// NewOverview returns the overview of a log.
func NewOverview(view eventlog.View) (*Overview, error) {
	genesis, errGenesis := view.ReadAs(1, eventlog.TypeGenesis)
	format, errFormat := view.Format()
	head, errHead := view.Head()
	settings, _, err := cohort.Settings(view, input.LastDay)
	if err = cmp.Or(errGenesis, errFormat, errHead, err); err != nil {
		return nil, err
	}
	o := &Overview{Format: format, Software: genesis.GetGenesis().GetSoftware(), Head: head, Settings: settings, Rounds: []Round{}}
	dates := slices.Concat(cohort.Rounds(view), view.Dates(eventlog.TypeDecision, input.Undated, input.LastDay))
	slices.Sort(dates)
	for _, date := range slices.Compact(dates) {
		status, err := round.ReadStatus(view, date)
		if err != nil {
			return nil, err
		}
		round := Round{Date: date, State: status.State, Summary: phrase.Count(len(status.Missing), "result") + " missing"}
		if status.Outcome.Seq != 0 {
			record, err := view.Read(status.Outcome.Seq)
			if err != nil {
				return nil, err
			}
			round.Outcome, round.Summary = &record.Head, summary(view, record)
		}
		o.Rounds = append(o.Rounds, round)
	}
	return o, nil
}

// String gives the overview in whole lines.
func (o *Overview) String() string {
	var page phrase.Page
	page.Linef("a log of format %d, begun by %s", o.Format, o.Software)
	page.Linef("head %s at event %d", o.Head.Hash, o.Head.Seq)
	page.Linef("%v", o.Settings)
	for _, r := range o.Rounds {
		if r.Outcome == nil {
			page.Linef("%s %s: %s", r.Date, r.State, r.Summary)
		} else {
			page.Linef("%s %s: %s; event %d, head %s", r.Date, r.State, r.Summary, r.Outcome.Seq, r.Outcome.Hash)
		}
	}
	return page.String()
}
