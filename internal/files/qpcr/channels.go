package qpcr

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/warning"
)

var (
	internalTasks = cellvalue.NewWords(`ipc ic internal-control`)
	// humanGenes show that a specimen is there, so a well without a template must lack them.
	humanGenes  = cellvalue.NewWords(`rnase-p rnp rp rpp30`)
	spikes      = cellvalue.NewWords(`ms2 ms2-phage ic ipc internal-control`)
	noTemplates = cellvalue.NewWords(`ntc no-template no-template-control water h2o nuclease-free-water nfw`)

	// gene matches the Key of a viral gene that assays name without the virus.
	gene = regexp.MustCompile(`^(?:(?:[nesm]|n[123]|e?sarbeco|orf\d\w*|rdrp\w*)(?:gene?)?|gene[nes])$`)
	// virus matches the Key of a target that has the name of a virus in it.
	virus = regexp.MustCompile(`sars|cov(?:id|\d|$|n)|^flu(?:[abh]|$)|influenza|^inf[ab]|^h?rsv|^hmpv|^noro|^hpv|^mpxv?|^h[bci]v`)
)

// IsInternalControl says whether a target is known by its name to be a control.
// A system's prefix may come first, as in "lab_rp".
func IsInternalControl(target string) bool {
	_, last, _ := strings.Cut(target, "_")
	return humanGenes.Has(target) || spikes.Has(target) || humanGenes.Has(last) || spikes.Has(last)
}

// IsPathogen says whether a target is known by its name to be no control.
func IsPathogen(target string) bool {
	return virus.MatchString(cellvalue.Key(target)) || DiseasesOf([]string{target}) != nil
}

// DiseasesOf returns the diseases that some targets are known by their names to show.
func DiseasesOf(targets []string) []cellvalue.Disease {
	var diseases []cellvalue.Disease
	for _, target := range targets {
		named, _ := cellvalue.Diseases(target)
		if named == nil && gene.MatchString(cellvalue.Key(target)) {
			named = []cellvalue.Disease{cellvalue.SARSCoV2}
		}
		diseases = cellvalue.AddDiseases(diseases, named...)
	}
	return diseases
}

func (p *run) ignores(r *Reaction) bool {
	return cellvalue.Matches(p.IgnoredTargets, r.Target) || cellvalue.Matches(p.IgnoredTargets, r.Dye)
}

const (
	// maxChannels bounds those that are weighed as controls.
	maxChannels = 32
	// blankMargin is how many cycles before the blank's a specimen's human gene must come.
	blankMargin = 5
)

// reading is one channel at one site.
type reading struct {
	site
	channel string
}

// channels is what the targets that show no infection say of the specimens.
type channels struct {
	// controls are internal controls by name or by behaviour, and guessed are the latter.
	controls, guessed []string
	// unknown may be controls that failed nearly everywhere, or other pathogens.
	unknown []string
	// usual says that a channel was measured for most specimens, and multiplexed
	// that it shares a well with a target that shows infection.
	usual, multiplexed map[string]bool
	// worked is by well, by sample within a plate, and by sample.
	worked  map[reading]bool
	onPlate map[[2]string]bool
}

// everywhere stands for all plates, or all wells.
const everywhere = "\x00"

func (c *channels) note(r *Reaction, worked bool) {
	sites := []site{r.site()}
	if r.Sample != "" {
		sites = append(sites, site{r.Plate, everywhere, r.Sample}, site{everywhere, everywhere, r.Sample})
	}
	for _, at := range sites {
		c.worked[reading{at, r.target()}] = c.worked[reading{at, r.target()}] || worked
	}
	c.onPlate[[2]string{r.Plate, r.target()}] = true
}

// at looks for a channel in a reaction's well, or else in its sample's other wells.
func (c *channels) at(r *Reaction, channel string) (worked, found bool) {
	if worked, found = c.worked[reading{r.site(), channel}]; found {
		return worked, true
	}
	plate := r.Plate
	if !c.onPlate[[2]string{plate, channel}] {
		plate = everywhere
	}
	worked, found = c.worked[reading{site{plate, everywhere, r.Sample}, channel}]
	return worked, found
}

func (p *run) readChannels() *channels {
	c := &channels{usual: map[string]bool{}, multiplexed: map[string]bool{}, worked: map[reading]bool{}, onPlate: map[[2]string]bool{}}
	blanks, alive := p.blankCts(), map[string]bool{}
	named := slices.ContainsFunc(p.reactions, func(r Reaction) bool { return r.Target != "" })
	tested := map[site]bool{}
	for i, r := range p.reactions {
		tested[r.site()] = tested[r.site()] || p.wanted[i]
		// A dye without a target that shows nothing was scanned, but not used.
		alive[r.target()] = alive[r.target()] || (r.Omitted || !r.Missing()) && (r.Ct.Value > 0 || r.Target != "" || !named)
	}
	for i := range p.reactions {
		r := &p.reactions[i]
		if p.wanted[i] || p.roles[i] != specimen || r.target() == "" {
			continue
		}
		c.multiplexed[r.target()] = c.multiplexed[r.target()] || tested[r.site()]
		blank, dirty := blanks[[2]string{r.Plate, r.target()}]
		c.note(r, r.worked(p.Cutoff) && (!dirty || r.Ct.Value <= blank-blankMargin))
		switch name := r.target(); {
		case len(c.controls)+len(c.unknown) > maxChannels, slices.Contains(c.controls, name), slices.Contains(c.unknown, name):
		case p.internal[i]:
			c.controls = append(c.controls, name)
		case p.InternalControls == nil && alive[name] && !p.ignores(r) && !IsPathogen(name):
			c.unknown = append(c.unknown, name)
		}
	}
	p.weigh(c)
	return c
}

// blankCts gives, by plate, the Ct of each human gene that a well without a template shows.
func (p *run) blankCts() map[[2]string]float32 {
	blanks := map[[2]string]float32{}
	var dirty []string
	for i := range p.reactions {
		r := &p.reactions[i]
		if p.wanted[i] || p.roles[i] == specimen || r.Omitted || r.Judge(p.Cutoff) != input.Positive || !humanGenes.Has(r.Target) {
			continue
		}
		if key := [2]string{r.Plate, r.target()}; noTemplates[stem(r.Sample)] || r.Sample == "" && noTemplates[stem(r.Task)] {
			if ct, seen := blanks[key]; !seen || r.Ct.Value < ct {
				blanks[key] = r.Ct.Value
			}
			dirty = append(dirty, describe(r))
		}
	}
	p.warnOf(warning.ControlFailed, warning.Subjects{Samples: dirty},
		"a human gene amplified without a template, which is contamination, so as an internal control it counts as not amplified unless it comes 5 cycles earlier")
	return blanks
}

// weigh finds the channels that act as internal controls: they amplify in over
// two thirds of the negative wells or, if there is no better control, in half.
func (p *run) weigh(c *channels) {
	var negatives []*Reaction
	for i := range p.reactions {
		if p.tested(i) && p.names[i] != "" && p.reactions[i].Judge(p.Cutoff) != input.Positive {
			negatives = append(negatives, &p.reactions[i])
		}
	}
	worked := map[string]int{}
	for _, name := range slices.Concat(c.controls, c.unknown) {
		measured := 0
		for _, r := range negatives {
			ok, found := c.at(r, name)
			if found {
				measured++
			}
			if ok {
				worked[name]++
			}
		}
		c.usual[name] = 2*measured >= len(negatives)
	}
	c.guessed = slices.DeleteFunc(slices.Clone(c.unknown), func(name string) bool { return 3*worked[name] <= 2*len(negatives) })
	if len(c.guessed)+len(c.controls) == 0 {
		c.guessed = slices.DeleteFunc(slices.Clone(c.unknown), func(name string) bool { return 2*worked[name] < max(len(negatives), 1) })
	}
	if c.controls = append(c.controls, c.guessed...); len(c.guessed) > 0 {
		p.report.Notef("acts as an internal control: %s", strings.Join(c.guessed, ", "))
	}
}

// inhibited says why a reaction's silence is no evidence, or gives "". Each of
// its internal controls must have worked. Without any, one of the unknown
// channels must have amplified, since they may all be controls that failed.
func (p *run) inhibited(c *channels, r *Reaction) string {
	const failed = "the internal control did not amplify"
	covered := false
	for _, name := range c.controls {
		worked, found := c.at(r, name)
		switch covered = covered || found; {
		case worked || !found && !c.usual[name]:
		case slices.Contains(c.guessed, name):
			return name + " acts as an internal control (see --internal-control and --ignore-target) and did not amplify"
		default:
			return failed
		}
	}
	switch {
	case covered:
		return ""
	case c.controls != nil || p.InternalControls != nil:
		return failed
	}
	var silent []string
	for _, name := range c.unknown {
		if worked, found := c.at(r, name); worked {
			return ""
		} else if found || c.usual[name] || c.multiplexed[name] {
			silent = append(silent, name)
		}
	}
	if silent == nil {
		return ""
	}
	return strings.Join(silent, ", ") + " did not amplify and may be an internal control (declare it with --internal-control or --ignore-target)"
}
