package qpcr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

// plate is what the controls of one plate showed.
type plate struct {
	// contaminated overturns every result, and unvouched the negatives.
	contaminated, unvouched bool

	negatives, positives, standards showing
	// tested lists the targets that the plate's specimens were measured for. proven has those
	// for which a positive control or a standard amplified.
	tested []string
	proven map[string]bool
	// hot and cold are the strays that amplified, and those that did not.
	hot, cold []string
	// samples is by well. mixed says that a well holds two, so that this is several plates.
	samples map[string]string
	mixed   bool
}

// showing is what one kind of control showed.
type showing struct {
	// planned says that there is one, and counted that it was not omitted.
	planned, counted, worked bool
	failed                   []string
	// declared says that one of those that the user named is there.
	declared bool
}

func (s *showing) add(r *Reaction, worked bool, names []string) {
	if s.planned = true; r.Omitted {
		return
	}
	s.counted, s.worked, s.declared = true, s.worked || worked, s.declared || r.isNamed(names)
	if !worked {
		s.failed = append(s.failed, describe(r))
	}
}

// splitBlocks takes a further header for a further plate if its rows put other
// samples into the same wells, or bring their own positive control.
func (p *run) splitBlocks() {
	if slices.ContainsFunc(p.reactions, func(r Reaction) bool { return r.Plate != "" }) {
		return
	}
	samples, measured, controlled := map[string]string{}, map[reading]bool{}, map[string]bool{}
	name := ""
	for start, end := 0, 0; start < len(p.reactions); start = end {
		clash, again, controls := false, false, false
		for ; end < len(p.reactions) && p.reactions[end].Block == p.reactions[start].Block; end++ {
			r := &p.reactions[end]
			sample, used := samples[r.Well]
			clash = clash || used && r.Well != "" && sample != r.Sample
			again = again || p.roles[end] == specimen && measured[reading{site{"", r.Well, r.Sample}, r.target()}]
			controls = controls || p.roles[end] == positiveControl && controlled[r.target()]
		}
		if clash || controls && !again {
			name = fmt.Sprintf("from line %d", p.reactions[start].Line)
			samples, measured, controlled = map[string]string{}, map[reading]bool{}, map[string]bool{}
		}
		for i := start; i < end; i++ {
			r := &p.reactions[i]
			samples[r.Well], measured[reading{r.site(), r.target()}] = r.Sample, true
			r.Plate, controlled[r.target()] = name, controlled[r.target()] || p.roles[i] == positiveControl
		}
	}
}

// checkPlates judges each plate by its own controls.
func (p *run) checkPlates() map[string]*plate {
	plates := map[string]*plate{}
	var order []string
	anyPositive := false
	for i := range p.reactions {
		r := &p.reactions[i]
		if plates[r.Plate] == nil {
			plates[r.Plate], order = &plate{samples: map[string]string{}, proven: map[string]bool{}}, append(order, r.Plate)
		}
		p.observe(plates[r.Plate], i)
		anyPositive = anyPositive || plates[r.Plate].positives.planned
	}
	for _, name := range order {
		where := ""
		if len(order) > 1 && name != "" {
			where = " (plate " + name + ")"
		}
		p.checkPlate(plates[name], where, anyPositive)
	}
	for _, name := range slices.Concat(p.NegativeControls, p.PositiveControls) {
		if !slices.ContainsFunc(p.reactions, func(r Reaction) bool { return r.isNamed([]string{name}) }) {
			p.report.Warnf(warning.ControlMissing, warning.Subjects{Samples: []string{name}},
				"the control %q is not in the file", name)
		}
	}
	return plates
}

func (p *run) observe(at *plate, i int) {
	r := &p.reactions[i]
	if sample, used := at.samples[r.Well]; used && r.Well != "" && sample != r.Sample {
		at.mixed = true
	}
	at.samples[r.Well] = r.Sample
	amplified := r.Judge(p.Cutoff) == input.Positive
	if p.roles[i] != specimen && r.Fault != "" && r.Vague && r.Result == input.Invalid {
		p.report.Warnf(warning.ControlFailed, aboutReaction(r),
			"the control %s is in doubt: %s", r.place(), r.Fault)
	}
	if p.tested(i) && !slices.Contains(at.tested, r.target()) {
		at.tested = append(at.tested, r.target())
	}
	switch {
	case !p.wanted[i]:
		at.positives.planned = at.positives.planned || p.internal[i] && p.roles[i] == positiveControl
	case p.roles[i] == negativeControl:
		p.observeNegative(at, r, amplified)
	case p.roles[i] == positiveControl:
		at.positives.add(r, r.worked(p.Cutoff), p.PositiveControls)
		at.proven[r.target()] = at.proven[r.target()] || r.worked(p.Cutoff)
	case p.isStandard(i):
		at.standards.add(r, amplified, nil)
		at.proven[r.target()] = at.proven[r.target()] || amplified && !r.Omitted
	case p.stray[i] && amplified:
		at.hot = append(at.hot, r.place())
	case p.stray[i]:
		at.cold = append(at.cold, r.place())
	}
}

// isStandard says whether reaction i is of a standard, a well with a known amount of the target.
func (p *run) isStandard(i int) bool {
	return p.roles[i] == reference && standardTasks[stem(p.reactions[i].Task)]
}

func (p *run) observeNegative(at *plate, r *Reaction, amplified bool) {
	at.contaminated = at.contaminated || amplified && !r.Omitted
	at.negatives.add(r, r.stayedClean(p.Cutoff), p.NegativeControls)
	// Some instruments give the last cycle for no amplification.
	if ct := r.Ct.Value; !amplified && ct > 0 && (ct < input.DefaultCtCutoff || ct != float32(int(ct))) {
		p.report.Warnf(warning.ControlFailed, aboutReaction(r),
			"a negative control shows a signal beyond the cutoff, which may be contamination: %s", describe(r))
	}
}

// doubtPlate makes a plate's negatives invalid, and warns of the fault. names are the controls concerned, if any.
func (p *run) doubtPlate(at *plate, names []string, fault string) {
	at.unvouched = true
	fault += p.consequence("the plate's negatives are invalid")
	if names == nil {
		p.report.Warnf(warning.ControlFailed, warning.Subjects{}, "%s", fault)
	}
	p.warnOf(warning.ControlFailed, warning.Subjects{Samples: names}, fault)
}

// checkPlate judges a plate by its controls. where names the plate in messages, if the run has several.
func (p *run) checkPlate(at *plate, where string, anyPositive bool) {
	doubt := func(names []string, fault string) { p.doubtPlate(at, names, fault+where) }
	switch negatives := at.negatives; {
	case at.contaminated:
		p.warnOf(warning.ControlFailed, warning.Subjects{Samples: negatives.failed}, "a negative control amplified"+where+p.consequence("every result of the plate is invalid"))
	case negatives.failed != nil:
		doubt(negatives.failed, "a negative control failed")
	case negatives.planned && !negatives.counted:
		doubt(nil, "the negative control is omitted")
	case p.NegativeControls != nil && !negatives.declared && !p.Typed:
		doubt(nil, "no well holds the declared negative control")
	}
	// A negative rests on every target, so each needs a control that worked. One well may serve each.
	unproven := slices.DeleteFunc(slices.Clone(at.tested), func(target string) bool { return at.proven[target] })
	switch positives := at.positives; {
	case positives.failed != nil && (!positives.worked || at.mixed):
		doubt(positives.failed, "a positive control did not amplify")
	case p.PositiveControls != nil && !positives.declared && !p.Typed:
		doubt(nil, "no well holds the declared positive control")
	case (positives.worked || at.standards.worked) && len(unproven) > 0:
		doubt(slices.Concat(positives.failed, at.standards.failed), "no positive control amplified for "+strings.Join(unproven, ", "))
	case positives.worked:
		p.warnOf(warning.ControlFailed, warning.Subjects{Samples: positives.failed}, "a positive control did not amplify"+where)
	case at.standards.worked:
	case at.standards.counted:
		doubt(at.standards.failed, "no standard amplified")
	case anyPositive:
		doubt(nil, "the positive control is omitted or absent")
	}
	const declare = " (declare it with --positive-control, --negative-control or --ignore-sample)"
	if at.hot != nil {
		doubt(at.hot, "a well that seems to hold no "+p.subject()+" amplified, and may be a negative control"+declare)
	}
	if at.cold != nil && (!at.positives.worked || at.mixed) {
		doubt(at.cold, "a well that seems to hold no "+p.subject()+" did not amplify, and may be a positive control"+declare)
	}
}

func (p *run) consequence(what string) string {
	if p.OnlyWarn {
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
