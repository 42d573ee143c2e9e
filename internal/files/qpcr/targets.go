package qpcr

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/warning"
)

const maxTargets = 500

// firstOfTargets returns one reaction for each pair of target and dye.
func (p *run) firstOfTargets() (firsts []Reaction, names []string) {
	seen := map[[2]string]bool{}
	for _, r := range p.reactions {
		if key := [2]string{r.Target, r.Dye}; !seen[key] && len(firsts) <= maxTargets {
			seen[key], firsts = true, append(firsts, r)
			if r.target() != "" && !slices.Contains(names, r.target()) {
				names = append(names, r.target())
			}
		}
	}
	return firsts, names
}

func (p *run) chooseTargets() error {
	firsts, names := p.firstOfTargets()
	names = slices.DeleteFunc(names, func(name string) bool { return cellvalue.Matches(p.IgnoredTargets, name) })
	list := strings.Join(names, ", ")
	switch {
	case len(firsts) > maxTargets:
		return input.Errorf("", 0, "the file has more than %d targets; check which column names them", maxTargets)
	case len(names) == 0 && p.InternalControls == nil:
		if p.Targets != nil {
			p.report.Warnf(warning.OptionUnused, warning.Subjects{},
				"the file names no targets, so --target could not be checked")
		}
		p.Targets = []string{""}
	case p.Targets == nil && len(names) > 1:
		return input.Errorf("", 0, "the file has %d targets: %s; name those that show infection with --target, "+
			"since a control such as MS2 or RNase P amplifies in negative pools too", len(names), list)
	case p.Targets == nil && len(names) == 1 && IsInternalControl(names[0]):
		return input.Errorf("", 0, "the file's only target, %s, is a control that amplifies in negative pools too; export the others, or insist with --target", list)
	case p.Targets == nil:
		p.Targets = names
	}
	for _, name := range slices.Concat(p.Targets, p.InternalControls) {
		if !slices.ContainsFunc(firsts, func(r Reaction) bool { return r.measures([]string{name}) }) {
			return input.Errorf("", 0, "the file has no target or dye %q; its targets are: %s", name, cmp.Or(list, "none"))
		}
	}
	return p.markTargets()
}

func (p *run) markTargets() error {
	p.wanted, p.internal = make([]bool, len(p.reactions)), make([]bool, len(p.reactions))
	var controls []string
	for i := range p.reactions {
		r := &p.reactions[i]
		evident := (IsInternalControl(r.Target) || internalTasks.Has(r.Task)) && !p.ignores(r)
		p.wanted[i] = r.measures(p.Targets) && (r.target() != "" || p.Targets[0] == "")
		p.internal[i] = r.measures(p.InternalControls) || p.InternalControls == nil && evident && !p.wanted[i]
		switch {
		case p.wanted[i] && p.internal[i]:
			return input.Errorf("", r.Line, "%s is named by both --target and --internal-control", r.target())
		case p.wanted[i] && !slices.Contains(p.targets, r.target()):
			if p.targets = append(p.targets, r.target()); evident {
				p.report.Warnf(warning.TargetLikeControl, warning.Subjects{Line: r.Line, Samples: []string{r.target()}},
					"the target %s looks like a control, which amplifies in negative pools too", r.target())
			}
		case p.internal[i] && !slices.Contains(controls, r.target()):
			controls = append(controls, r.target())
		}
	}
	if list := strings.Join(p.targets, ", "); list != "" {
		p.report.Notef("target: %s", list)
	}
	if diseases := DiseasesOf(p.targets); len(diseases) > 1 {
		p.report.Warnf(warning.SeveralDiseases, warning.Subjects{Samples: p.targets},
			"the targets %s show different diseases (%s), and a %s is called positive for any of them; give --target only those of the disease that you screen for",
			strings.Join(p.targets, ", "), strings.Join(cellvalue.DiseaseNames(diseases), ", "), p.subject())
	}
	if controls != nil {
		p.report.Notef("internal control: %s", strings.Join(controls, ", "))
	}
	return nil
}
