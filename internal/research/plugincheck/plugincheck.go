// Package plugincheck tries a denoiser process on made-up rounds, and says what
// its author has to fix.
package plugincheck

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

const (
	// DefaultLarge is enough people for v and Δ to pass gRPC's usual 4 MiB.
	DefaultLarge = 600_000
	// DefaultMaxCall keeps a round of speedPeople to a few seconds.
	DefaultMaxCall = 250 * time.Millisecond
)

// Config says how a denoiser is run and what is asked of it.
type Config struct {
	Host   host.Config
	Params sdk.Params
	// Large is the number of people in the large round.
	Large int
	// MaxCall is the time allowed for one Denoise in the check of speed.
	MaxCall time.Duration
	// Done, if set, gets each result as soon as it is known.
	Done func(Result)
}

// Status is how a check ended.
type Status string

// A check is skipped when an earlier failure leaves nothing to learn from it.
const (
	Passed  Status = "ok"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// Result is the end of one check. Detail says what held or what went wrong.
type Result struct {
	Check  string `json:"check"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
	Fix    string `json:"fix,omitempty"`
}

// String gives one line, and a second with the fix if there is one.
func (r Result) String() string {
	line := strings.TrimRight(fmt.Sprintf("%-8s %-12s %s", r.Status, r.Check, r.Detail), " ")
	if r.Fix != "" {
		line += fmt.Sprintf("\n%21s %s", "fix:", r.Fix)
	}
	return line
}

// Report holds the result of every check.
type Report struct {
	Denoiser string   `json:"denoiser"`
	Passed   bool     `json:"passed"`
	Results  []Result `json:"checks"`
}

// Failures names the checks that failed.
func (r Report) Failures() []string {
	var names []string
	for _, result := range r.Results {
		if result.Status == Failed {
			names = append(names, result.Check)
		}
	}
	return names
}

// Run makes every check. Its only error is that of a cancelled context.
func Run(ctx context.Context, exe host.Executable, config Config) (Report, error) {
	s := &subject{exe: exe, config: config}
	defer s.stop()
	report := Report{Denoiser: exe.Name}
	blocked := false
	for _, p := range probes {
		var err error
		if !blocked {
			err = p.run(ctx, s)
		}
		if ctx.Err() != nil {
			return report, ctx.Err()
		}
		for _, result := range p.results(s, blocked, err) {
			report.Results = append(report.Results, result)
			if config.Done != nil {
				config.Done(result)
			}
		}
		if err != nil {
			// The process may be dead, or spoilt by what it was sent.
			s.stop()
			blocked = p.basic
		}
	}
	report.Passed = len(report.Failures()) == 0
	return report, nil
}

// probe is a series of calls that decides one or more checks.
type probe struct {
	run    func(context.Context, *subject) error
	checks []check
	// basic says that every later probe would fail in the same way.
	basic bool
}

type check struct {
	name, holds, fix string
	// symptom is the host's wording of this check's failure. A failure without
	// any symptom belongs to the probe's first check.
	symptom string
}

func (p probe) results(s *subject, blocked bool, err error) []Result {
	guilty := max(0, slices.IndexFunc(p.checks, func(c check) bool {
		return err != nil && c.symptom != "" && strings.Contains(err.Error(), c.symptom)
	}))
	results := make([]Result, len(p.checks))
	for k, c := range p.checks {
		switch {
		case err != nil && k == guilty:
			results[k] = Result{Check: c.name, Status: Failed, Detail: err.Error(), Fix: c.fix}
		case err != nil || blocked:
			results[k] = Result{Check: c.name, Status: Skipped}
		default:
			results[k] = Result{Check: c.name, Status: Passed, Detail: c.holds + s.measured}
		}
	}
	s.measured = ""
	return results
}
