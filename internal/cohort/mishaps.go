package cohort

import (
	"fmt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// DescribeMishap says what went wrong at the bench, in a clause that can follow "probably" or "it may be that".
// An example is "the sample of p7 went into w19 in place of w20".
func DescribeMishap(m *eventlog.Mishap) string {
	sample := "a sample"
	if m.GetPerson() != "" {
		sample = "the sample of " + m.GetPerson()
	}
	switch m.GetKind() {
	case levels.Lost.String():
		return fmt.Sprintf("%s never reached %s", sample, m.GetPool())
	case levels.Failed.String():
		return fmt.Sprintf("the reaction of %s failed, or %s never reached that well", m.GetPool(), sample)
	case levels.Misplaced.String():
		return fmt.Sprintf("%s went into %s in place of %s", sample, m.GetOtherPool(), m.GetPool())
	case levels.Swapped.String():
		return fmt.Sprintf("wells %s and %s were swapped", m.GetPool(), m.GetOtherPool())
	case levels.Splash.String():
		return fmt.Sprintf("a droplet from %s splashed into %s", m.GetOtherPool(), m.GetPool())
	case levels.Late.String():
		return fmt.Sprintf("%s amplified late from a stray copy", m.GetPool())
	case levels.Contaminated.String():
		return fmt.Sprintf("%s was contaminated, or its result was entered wrongly", m.GetPool())
	}
	return fmt.Sprintf("%s had a mishap of the kind %q", m.GetPool(), m.GetKind())
}
