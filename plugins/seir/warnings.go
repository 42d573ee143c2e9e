package seir

import "fmt"

const (
	// The guard is reported when it moves more than fewPeople, plus smallShare
	// of the forecast infections.
	fewPeople  = 4.0
	smallShare = 0.05
	// The learned course is reported when it is off by this factor.
	courseSlack = 1.35
)

// warnings tells the operator where the results fit the prior badly.
func (m *model) warnings(g guard, hazards []float64) []string {
	var warnings []string
	warn := func(format string, values ...any) {
		warnings = append(warnings, "the results fit the prior badly, so a weaker prior was used: "+fmt.Sprintf(format, values...))
	}
	c := m.count(g)
	notable := fewPeople + smallShare*c.doubt.exposure
	allowed := (m.usual.lone + m.usual.viral*m.usual.member) * m.blind * float64(m.People)
	// With no history there was no belief to be wrong.
	if unforeseen := c.lone.events + c.member.events; (m.span > 0 || m.blind < 0.5) && unforeseen > notable+allowed {
		warn("about %.0f people are positive whom history and contacts did not point to; "+
			"look for a source outside the cohort, or for missing contacts", unforeseen)
	}
	if c.doubt.events > notable {
		warn("about %.0f people who were expected to be positive are not; check the course parameter, and any risks that were given", c.doubt.events)
	}
	ratio := meanDays(hazards) / meanDays(m.course.hazard)
	if ratio > courseSlack || ratio < 1/courseSlack {
		warn("infections seem to last about %.0f days rather than %g; set the course parameter to match", meanDays(hazards), m.course.days)
	}
	return warnings
}

// meanDays returns the mean length of an infection.
func meanDays(hazards []float64) float64 {
	last := len(hazards) - 1
	days, left := 0.0, 1.0
	for _, h := range hazards[:last] {
		days += left
		left *= 1 - h
	}
	return days + left/hazards[last]
}
