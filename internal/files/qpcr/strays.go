package qpcr

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// mostStrays is the most controls of unknown name that a run is taken to have.
// More samples than that in one series are specimens.
const mostStrays = 4

var (
	letters = regexp.MustCompile(`\pL+`)
	// These make up names that would be a control's, unless a pool has them.
	positiveHints = cellvalue.NewWords(`pc pos positive positiv posc pctrl`)
	negativeHints = cellvalue.NewWords(`nc neg negative negativ negc nctrl`)
	otherHints    = cellvalue.NewWords(`control ctrl ctl con kontrolle qc extraction ext pcr high low weak a b c`)
	// vagueTasks mark a control without saying of what kind.
	vagueTasks = cellvalue.NewWords(`control ctrl qc external-control kontrolle`)
)

// hintOf reads a name such as PC1 or "ctrl neg". Unless the sample is in doubt
// already, every word of it must suit a control.
func hintOf(name string, doubted bool) role {
	hint := specimen
	for _, word := range letters.FindAllString(name, 8) {
		switch {
		case positiveHints.Has(word) && hint != negativeControl:
			hint = positiveControl
		case negativeHints.Has(word) && hint != positiveControl:
			hint = negativeControl
		case positiveHints.Has(word), negativeHints.Has(word), !otherHints.Has(word) && !doubted:
			return specimen
		}
	}
	return hint
}

// findStrays looks for controls among the specimens. One whose name hints at
// its kind takes that role, and any other is marked as a stray.
func (p *run) findStrays() {
	pools := p.known(input.Pools)
	isPool := idSet(pools)
	people := sync.OnceValue(func() map[string]bool { return idSet(p.known(input.People)) })
	odd, matched := p.standings(pools, isPool)
	p.stray = make([]bool, len(p.reactions))
	var spare []int
	for i := range p.reactions {
		r := &p.reactions[i]
		if p.roles[i] != specimen || matched && isPool[idKey(p.names[i])] || isPool[idKey(r.Sample)] {
			continue
		}
		doubt, vague := odd[r.Sample], vagueTasks.Has(r.Task)
		switch hint := hintOf(r.Sample, vague || doubt == oddOneOut); {
		case (hint != specimen || doubt == oddOneOut) && people()[idKey(r.Sample)]: // an individual test
		case hint != specimen && (doubt != inSeries || vague):
			p.roles[i] = hint
			p.report.Notef("%s is taken for a control", r.Sample)
		case vague && !r.Ct.Given && r.Result != input.Invalid: // the instrument has judged it
			p.roles[i] = reference
		case !p.mayBeStray(i, doubt, matched):
		case matched && p.PoolFrom != "sample":
			spare = append(spare, i)
		default:
			p.stray[i] = vague || doubt == oddOneOut || p.names[i] == "" && r.Judge(p.Cutoff) == input.Positive
		}
	}
	p.reviewSpareWells(spare)
}

// mayBeStray says whether reaction i could be a control that nobody has declared.
// A typed row cannot if it has no Ct. Nor can a row under a heading that calls it a pool, unless
// the layout is known and lacks that pool, or a typed row under a heading that calls it a person.
func (p *run) mayBeStray(i int, doubt standing, matched bool) bool {
	measured := p.wanted[i] && (p.tested(i) || doubt == oddOneOut)
	return measured && (!p.Typed || p.reactions[i].Ct.Given && !p.Individual) && (!p.Listed || matched)
}

// standings compares the specimens' names. matched says that the run has some of the pools.
func (p *run) standings(pools []string, isPool map[string]bool) (_ map[string]standing, matched bool) {
	samples := map[string]bool{}
	for i, r := range p.reactions {
		if p.wanted[i] && p.roles[i] == specimen {
			samples[r.Sample], matched = true, matched || isPool[idKey(p.names[i])]
		}
	}
	delete(samples, "")
	if matched = matched && !p.Individual; !matched {
		pools = nil
	}
	odd := oddOnes(slices.Collect(maps.Keys(samples)), pools, isPool)
	for name := range samples {
		if odd[name] == noSeries && slices.ContainsFunc(letters.FindAllString(name, 8), vagueTasks.Has) {
			odd[name] = oddOneOut
		}
	}
	return odd, matched
}

// reviewSpareWells takes wells without a pool for strays if they are few or
// amplify. Many silent ones are the empty part of the plate.
func (p *run) reviewSpareWells(spare []int) {
	wells, inUse := map[site]bool{}, map[site]bool{}
	for _, i := range spare {
		wells[p.reactions[i].site()] = true
	}
	for _, r := range p.reactions {
		inUse[r.site()] = inUse[r.site()] || r.Judge(p.Cutoff) == input.Positive
	}
	for _, i := range spare {
		r := &p.reactions[i]
		p.stray[i] = len(wells) <= mostStrays || inUse[r.site()]
	}
}

// standing is how a sample's name compares with the others.
type standing uint8

const (
	// noSeries says that the names have too little in common to tell.
	noSeries standing = iota
	inSeries
	oddOneOut
)

// oddOnes holds names against the pools' or, without those, against the series
// that most of them are in.
func oddOnes(names, pools []string, isPool map[string]bool) map[string]standing {
	count, usual := map[string]int{}, map[string]bool{}
	for _, name := range names {
		if !isPool[idKey(name)] || pools == nil {
			count[cellvalue.Shape(name)]++
		}
	}
	for _, pool := range pools {
		usual[cellvalue.Shape(pool)] = true
	}
	rest := 0
	for series, n := range count {
		if strings.Contains(series, "#") && (n > mostStrays || pools == nil && n > 1 && 2*n >= len(names)) {
			usual[series] = true
		} else {
			rest += n
		}
	}
	standings := map[string]standing{}
	for _, name := range names {
		if usual[cellvalue.Shape(name)] {
			standings[name] = inSeries
		} else if pools != nil || len(usual) > 0 && rest <= mostStrays {
			standings[name] = oddOneOut
		}
	}
	return standings
}

// MayBeControl says whether a sample's name is a control's, or hints at one as PC1 does.
func (rules *Rules) MayBeControl(sample string) bool {
	return rules.IsControl(sample) || hintOf(sample, false) != specimen
}

// anyMayBeControl tries one name of each numbered series, unless the user has declared controls by their full names.
func (rules *Rules) anyMayBeControl(names []string) bool {
	declared := len(rules.NegativeControls)+len(rules.PositiveControls)+len(rules.IgnoredSamples) > 0
	tried := map[string]bool{}
	return slices.ContainsFunc(names, func(name string) bool {
		series := strings.TrimRight(name, "0123456789")
		if tried[series] && !declared {
			return false
		}
		tried[series] = true
		return rules.MayBeControl(name)
	})
}

// HasStrays says whether a typed list of results may hold a control of any kind.
func (rules *Rules) HasStrays(t *input.Table) bool {
	if rules.Individual {
		return rules.anyMayBeControl(t.PersonIDs)
	}
	if rules.anyMayBeControl(t.GroupIDs) {
		return true
	}
	if !slices.ContainsFunc(t.Ct, func(ct float32) bool { return ct >= 0 }) {
		return false
	}
	if !rules.Listed && slices.Contains(slices.Collect(maps.Values(oddOnes(t.GroupIDs, nil, nil))), oddOneOut) {
		return true
	} else if rules.Known == nil {
		return false
	}
	byDate := map[input.Day]map[string]bool{}
	for row := range t.Rows() {
		if byDate[row.Date] == nil {
			byDate[row.Date] = map[string]bool{}
			for _, pool := range rules.Known(input.Pools, row.Date) {
				byDate[row.Date][pool] = true
			}
		}
		if pools := byDate[row.Date]; row.Ct.Given && len(pools) > 0 && !pools[row.Group] {
			return true
		}
	}
	return false
}
