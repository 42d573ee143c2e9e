// Package stages holds the work of the pipeline's three stages: ingest, prior
// and decode. Each stage commits to the log before it returns. After a crash, an
// unfinished round starts again from a new prior. No upload or decision is logged twice.
package stages

import (
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Config is what the stages of one cohort work with.
type Config struct {
	Log     *eventlog.Log
	Plugins host.Config
	// Software names the program in every decision.
	Software string
	// StopOnFailure leaves the later rounds alone once a round has failed.
	// Otherwise they go on without it, and are revised when it succeeds.
	StopOnFailure bool
	// Progress, if set, is told of the work on a round. It must be quick.
	Progress func(Progress)
}

// Progress says how far a round has come.
type Progress struct {
	Date input.Day
	// Iteration is 0 while the prior is made.
	Iteration int
}

// Stages are the three stages of one cohort. Ingest may run beside Prior or
// Decode. Those two take turns, since a round's prior needs the decision of the
// round before.
type Stages struct {
	config Config

	ingesting sync.Mutex

	// working guards the rest.
	working sync.Mutex
	host    *host.Host
	finder  roundFinder
	// attempt is the round between Prior and Decode, if there is one.
	attempt *attempt
	// failed is the failure that StopOnFailure stopped at.
	failed error
}

// New returns the stages for a log. They start a denoiser when they need one.
func New(config Config) *Stages {
	return &Stages{config: config, host: host.New(config.Plugins), finder: newRoundFinder()}
}

// Rest stops the denoiser's process, abandoning any round between Prior and
// Decode. Later work starts it again.
func (s *Stages) Rest() {
	s.working.Lock()
	defer s.working.Unlock()
	s.attempt = nil
	s.host.Close()
}

func (s *Stages) report(p Progress) {
	if s.config.Progress != nil {
		s.config.Progress(p)
	}
}
