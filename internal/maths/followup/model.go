package followup

import "slices"

// The model of a miss. Suppose that a sample has virus at some level. Each of the sample's new pools shows
// the virus, unless the copies are too few, the transfer goes astray, or a stronger mate hides the sample.
// The sample is then called positive, unless other explanations of its pools are nearly as probable.

// The chance of a miss is t / (1 + t), where t = odds·(missLinear + missSquare·odds) and odds are those of
// the other explanations. The curve is a smooth step around odds of 1 to 4, the threshold of a positive call.
const (
	missLinear = 1.5 //refit:try 0.75 3
	missSquare = 8.0 //refit:try 3 16
)

// missed returns the chance that a case is not called, given the expected odds of the other explanations.
// A wrong call of somebody else goes with such a miss, and is not counted apart.
func missed(odds float32) float32 {
	odds = min(odds, 1e6)
	t := odds * (missLinear + missSquare*odds)
	return t / (1 + t)
}

// none returns about e^−x, the chance that nothing happens where x events are expected. The polynomial is quicker than math.Exp.
func none(x float32) float32 {
	x = max(x, 0)
	return 1 / (1 + x*(1+x*(0.5+0.3*x)))
}

// pool is a pool that is being filled.
type pool struct {
	members []*sample
	// hides is the sum of the members' fields of that name. byGroup splits the same sum by the members' group of rivals.
	hides   byBin
	byGroup []byBin
}

// hiding returns how many of the pool's members are expected to hide a sample of a bin. If group is not −1,
// the case of that group is known to be outside the pool, so the group's members hide nothing.
func (p *pool) hiding(group, bin int) float32 {
	if group < 0 {
		return p.hides[bin]
	}
	return p.hides[bin] - p.byGroup[group][bin]
}

// survives returns the chance that a pool does not clear a healthy member of having a bin's level. The pool
// clears the member if it would have shown that level, and no other member hides it. group is as for hiding.
func (d *design) survives(p *pool, member *sample, group, bin int) float32 {
	hide := p.hiding(group, bin)
	if member.group != group || !member.explains[bin] {
		hide -= member.hides[bin]
	}
	return 1 - d.detects[len(p.members)][bin]*none(hide)
}

// rivalsOf returns the sample's group if a level of this bin would explain the group's pool, and otherwise −1.
func (s *sample) rivalsOf(bin int) int {
	if s.explains[bin] {
		return s.group
	}
	return -1
}

// add adds one mate to the sums, times by, which is 1 to add the mate and −1 to take them out again.
// survives is the chance that the mate's other pools do not clear the mate.
func (m *mates) add(mate *sample, group, bin int, survives, by float32) {
	if group >= 0 && mate.rivalsOf(bin) == group {
		m.rivals = max(m.rivals+by*mate.like[bin]*survives, 0)
		return
	}
	m.hide += by * mate.hides[bin]
	m.others = max(m.others+by*mate.like[bin]*survives, 0)
}

// count is mates.add for a mate whom sample s has in pool j, supposing that s has a level of the given bin.
func (d *design) count(m *mates, j int, s, mate *sample, bin int, by float32) {
	group, survives := s.rivalsOf(bin), float32(1)
	for _, other := range mate.pools {
		if other != j && mate.like[bin] > 1e-6 {
			survives *= d.survives(&d.pools[other], mate, group, bin)
		}
	}
	m.add(mate, group, bin, survives, by)
}

// matesIn returns the sums over the other members of pool j, supposing that sample s has a level of the given bin.
func (d *design) matesIn(j int, s *sample, bin int) (m mates) {
	for _, mate := range d.pools[j].members {
		if mate != s {
			d.count(&m, j, s, mate, bin, 1)
		}
	}
	return m
}

func (s *sample) in(pool int) bool { return slices.Contains(s.pools, pool) }

// uncleared returns the probability that sample s still looks like its group's case, at a bin's level,
// after the new pools. The true case is supposed to be in none of the sample's pools.
func (d *design) uncleared(s *sample, bin int) float32 {
	if s.rivalsOf(bin) < 0 {
		return 0
	}
	p := s.like[bin]
	for _, j := range s.pools {
		p *= d.survives(&d.pools[j], s, s.group, bin)
	}
	return p
}

// against returns the probability of the explanations of the first stage in which sample s is healthy,
// counting only those that the rivals' new pools would not rule out.
func (d *design) against(s *sample, p *part) float32 {
	if group := s.rivalsOf(p.bin); group >= 0 {
		return p.rest + max(d.groups[group].uncleared[p.bin]-s.counted[p.bin], 0)
	}
	return 1 - s.x
}

// lossOf returns how much of a part's stake is expected to be lost, if the sample goes into pools of the given sizes, with the given mates.
func (d *design) lossOf(s *sample, p *part, against float32, sizes []int, with *[MostPools]mates) float32 {
	// A way says which of the pools show the case. chance is the way's probability, and sound is the part of chance in which
	// every other pool is hidden, and not negative, which would speak against the case. strangers and rival are
	// the probabilities that other people explain the pools which show the case: without, and with, one of the rivals.
	type way struct{ chance, sound, strangers, rival float32 }
	var ways [1 << MostPools]way
	ways[0] = way{1, 1, 1, 0}
	negative := float32(0)
	for e, size := range sizes {
		m, detects := &with[e], d.detects[size][p.bin]
		open := none(m.hide)
		shows, others := detects*open, m.others+d.mimics[p.bin]
		negative += (1 - detects) / float32(len(sizes))
		for w := range 1 << e {
			old := ways[w]
			ways[w] = way{old.chance * (1 - shows), old.sound * (1 - open), old.strangers, old.rival}
			ways[w+1<<e] = way{old.chance * shows, old.sound * shows, old.strangers * others, old.rival*others + old.strangers*m.rivals}
		}
	}
	miss, scale := float32(0), 1/(s.like[p.bin]+1e-20)
	for _, w := range ways[:1<<len(sizes)] {
		odds := (against*w.strangers + w.rival) * scale
		miss += w.sound * missed(odds)
		if w.chance > w.sound {
			miss += (w.chance - w.sound) * missed(odds/negative)
		}
	}
	return p.stake * miss
}
