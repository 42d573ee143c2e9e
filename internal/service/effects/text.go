package effects

import (
	"fmt"

	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// String gives one line for each person whose call, case or place in the plan would change.
func (e *Effects) String() string {
	var page phrase.Page
	for _, round := range e.Rounds {
		if round.Withdrawn {
			page.Linef("%s would have no calls", phrase.Round(round.Date))
		}
		for _, change := range round.Changes {
			page.Linef("call of %q in %s: %s → %s", change.Person, phrase.Round(round.Date), change.Before, change.After)
		}
	}
	for _, round := range e.Waiting {
		for _, change := range round.Changes {
			page.Linef("call of %q in %s, once the round stops waiting, by the results so far: %s → %s", change.Person, phrase.Round(round.Date), change.Before, change.After)
		}
	}
	for _, change := range e.Cases {
		page.Linef("case of %q: %s → %s", change.Person, caseText(change.Before), caseText(change.After))
	}
	for _, change := range e.Plan {
		page.Linef("%q in the plan of %s: %s → %s", change.Person, e.PlanDate, planText(change.Before), planText(change.After))
	}
	if e.PlanAdopted && len(e.Plan) > 0 {
		page.Linef("the pools of %s are logged already, and lose only those who have no sample", e.PlanDate)
	}
	if e.Unexamined > 0 {
		page.Linef("the calls of %s were not worked out, and may change too", phrase.Count(e.Unexamined, "later round"))
	}
	if page.String() == "" {
		page.Linef("nobody's call, case or place in the plan would change")
	}
	return page.String()
}

func caseText(c *cases.Case) string {
	switch {
	case c == nil:
		return "no case"
	case c.State == cases.AwaitingRetest:
		return cases.AwaitsRetest
	}
	return fmt.Sprintf("%s (at home from %s, back on %s)", c.State, c.Since, c.Until)
}

// planText words the reason that keeps a person out of the plan. An empty reason keeps nobody out.
func planText(reason string) string {
	if reason == "" {
		return "in"
	}
	return "out (" + reason + ")"
}
