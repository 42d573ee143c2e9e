package qpcr

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// controls is what a run's controls showed.
type controls struct {
	// contaminated says that a negative control amplified, and dead that a
	// target amplified in none of its positive controls.
	contaminated, dead bool
	// Whether the internal control amplified, where there was one.
	inWell   map[[2]string]bool
	inSample map[string]bool
}

func (p *run) checkControls() controls {
	c := controls{inWell: map[[2]string]bool{}, inSample: map[string]bool{}}
	var amplified, silent []string
	works, present := map[string]bool{}, false
	for i := range p.reactions {
		r := &p.reactions[i]
		positive := r.Judge(p.Cutoff) == input.Positive
		switch {
		case r.Omitted:
		case p.internal[i] && p.roles[i] == specimen:
			well := [2]string{r.Well, r.Sample}
			c.inWell[well], c.inSample[r.Sample] = c.inWell[well] || positive, c.inSample[r.Sample] || positive
		case !p.wanted[i] || r.Missing():
		case p.roles[i] == negativeControl && positive:
			amplified = append(amplified, describe(r))
		case p.roles[i] == positiveControl:
			present, works[r.target()] = true, works[r.target()] || positive
			if !positive {
				silent = append(silent, describe(r))
			}
		}
	}
	delete(c.inSample, "")
	c.contaminated = amplified != nil
	// One working target is enough: a control may be made for some of them only.
	c.dead = present && !slices.ContainsFunc(p.targets, func(target string) bool { return works[target] })
	p.warnOf(amplified, "a negative control amplified"+p.consequence(true, "every result of the run is invalid"))
	p.warnOf(silent, "a positive control did not amplify"+p.consequence(c.dead, "the run's negatives are invalid"))
	for _, name := range slices.Concat(p.NegativeControls, p.PositiveControls) {
		if !slices.ContainsFunc(p.reactions, func(r Reaction) bool { return r.isNamed([]string{name}) }) {
			p.report.Warnf("the control %q is not in the file", name)
		}
	}
	return c
}

func (p *run) consequence(failed bool, what string) string {
	if !failed || p.OnlyWarn {
		return ""
	}
	return ", so " + what + " (--failed-control warn overrides this)"
}

func describe(r *Reaction) string {
	s := r.place()
	if r.target() != "" {
		s += " in " + r.target()
	}
	if r.Ct.Value > 0 {
		s += fmt.Sprintf(" at Ct %.1f", r.Ct.Value)
	}
	return s
}

// inhibited says whether a reaction's internal control failed: the one in its
// well, or else those in its sample's other wells. One that the user named
// also fails by being absent.
func (p *run) inhibited(c controls, r *Reaction) bool {
	amplified, found := c.inWell[[2]string{r.Well, r.Sample}]
	if !found {
		amplified, found = c.inSample[r.Sample]
	}
	return !amplified && (found || p.InternalControls != nil)
}
