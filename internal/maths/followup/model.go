package followup

// The model of a miss. Suppose that a sample is positive at some level. Each of its
// new pools shows that, unless the copies are too few or a stronger mate hides them.
// It is then called positive unless other explanations of all its pools come near it.

// missed returns the chance that a case is not called, if the other explanations
// are expected to be so many times as probable. It stands for wrong calls too.
func missed(odds float32) float32 {
	t := min(odds, 1e6) * (1.5 + 4*min(odds, 1e6))
	return t / (1 + t)
}

// none returns about e^−x, the chance of none where x are expected.
func none(x float32) float32 {
	x = max(x, 0)
	return 1 / (1 + x*(1+x*(0.5+0.3*x)))
}

// pool is a pool that is being filled.
type pool struct {
	members []*sample
	// hides is its members', and byGroup the part of that which rivals have.
	hides   byBin
	byGroup []byBin
}

// hiding returns how many members are expected to hide a level, when the case is one of a group and is not in the pool.
func (p *pool) hiding(group, bin int) float32 {
	if group < 0 {
		return p.hides[bin]
	}
	return p.hides[bin] - p.byGroup[group][bin]
}

// survives returns the chance that a pool does not clear a member of a level,
// when the case is one of a group and is not in the pool.
func (d *design) survives(p *pool, member *sample, group, bin int) float32 {
	hide := p.hiding(group, bin)
	if member.group != group || !member.explains[bin] {
		hide -= member.hides[bin]
	}
	return 1 - d.detects[len(p.members)][bin]*none(hide)
}

// rivalsOf returns the group of which s is the case if it is in this bin, or −1.
func (s *sample) rivalsOf(bin int) int {
	if s.explains[bin] {
		return s.group
	}
	return -1
}

// add counts in a mate who survives their other pools with a given chance, or with by = −1 counts them out.
func (m *mates) add(mate *sample, group, bin int, survives, by float32) {
	if group >= 0 && mate.rivalsOf(bin) == group {
		m.rivals = max(m.rivals+by*mate.like[bin]*survives, 0)
		return
	}
	m.hide += by * mate.hides[bin]
	m.others = max(m.others+by*mate.like[bin]*survives, 0)
}

// count adds a mate in pool j to what the members are to s in a bin.
func (d *design) count(m *mates, j int, s, mate *sample, bin int, by float32) {
	group, survives := s.rivalsOf(bin), float32(1)
	for _, other := range mate.pools {
		if other != j && mate.like[bin] > 1e-6 {
			survives *= d.survives(&d.pools[other], mate, group, bin)
		}
	}
	m.add(mate, group, bin, survives, by)
}

// matesIn returns what the members of pool j are to a sample in a bin.
func (d *design) matesIn(j int, s *sample, bin int) (m mates) {
	for _, mate := range d.pools[j].members {
		if mate != s {
			d.count(&m, j, s, mate, bin, 1)
		}
	}
	return m
}

func (s *sample) in(pool int) bool {
	for _, j := range s.pools {
		if j == pool {
			return true
		}
	}
	return false
}

// uncleared returns the probability that s is taken for the case of its group at a
// level, when that is somebody in none of its pools.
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

// against returns the probability of the explanations of the first stage that do without s
// and that the new pools of its rivals would leave.
func (d *design) against(s *sample, p *part) float32 {
	if group := s.rivalsOf(p.bin); group >= 0 {
		return p.rest + max(d.groups[group].uncleared[p.bin]-s.counted[p.bin], 0)
	}
	return 1 - s.x
}

// lossOf returns the stake that a part is expected to lose, in pools of these sizes and mates.
func (d *design) lossOf(s *sample, p *part, against float32, sizes []int, with *[MostPools]mates) float32 {
	// Each way for the pools to show the case or not has a chance. In its sound part no
	// pool is negative, which would speak against the case. strangers and rival are the
	// probabilities that those who show it are explained by others, without and with a rival.
	type way struct{ chance, sound, strangers, rival float32 }
	var ways [1 << MostPools]way
	ways[0] = way{1, 1, 1, 0}
	negative := float32(0)
	for e, size := range sizes {
		m, detects := &with[e], d.detects[size][p.bin]
		open := none(m.hide)
		shows, others := detects*open, m.others+d.falsePositive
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
		if miss += w.sound * missed(odds); w.chance > w.sound {
			miss += (w.chance - w.sound) * missed(odds/negative)
		}
	}
	return p.stake * miss
}
