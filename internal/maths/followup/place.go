package followup

import (
	"cmp"
	"slices"
)

// To place a sample, the search prices up to priced pools, and tries combinations of the best combined of them.
const (
	priced   = 24 //refit:try 12 48
	combined = 4  //refit:try 2 6
)

// survival is the chance, by bin, that a sample's other pools would not clear the sample.
// The first entry is for when the true case is a stranger, and the second for when the true case is a rival.
type survival [2]byBin

// unforeseen is the least chance that a pool fails to clear somebody. The constant stands for an
// effect that the search leaves out: a sample that joins a pool also keeps its mates from being cleared.
const unforeseen = 0.17 //refit:try 0.07 0.3

// survivalIn returns the survival of a sample that would join the offered pools.
func (d *design) survivalIn(s *sample, offers ...*offer) (v survival) {
	for b := range bins {
		v[0][b], v[1][b] = 1, 1
		for _, o := range offers {
			for k, group := range [2]int{-1, s.group} {
				hide := float32(0)
				if o.pool >= 0 {
					hide = d.pools[o.pool].hiding(group, b)
				}
				v[k][b] *= 1 - (1-unforeseen)*d.detects[o.size][b]*none(hide)
			}
		}
	}
	return v
}

// harm returns how much more the members of pool j would lose if sample s joined them. The sum stops once it reaches enough.
func (d *design) harm(s *sample, j int, survives *survival, enough float32) (harm float32) {
	var buffer [MostPools]int
	for _, m := range d.pools[j].members {
		harm -= d.loss(m)
		e, sizes := slices.Index(m.pools, j), d.sizes(m, &buffer)
		sizes[e]++
		for k := range m.parts {
			p := &m.parts[k]
			with := p.mates
			chance := survives[0][p.bin]
			if m.rivalsOf(p.bin) == s.group {
				chance = survives[1][p.bin]
			}
			with[e].add(s, m.rivalsOf(p.bin), p.bin, chance, 1)
			harm += d.lossOf(m, p, p.against, sizes, &with)
		}
		if harm >= enough {
			break
		}
	}
	return max(harm, 0)
}

// untestedHarm returns how much more the rivals of sample s lose because s, being in no pool, cannot be cleared.
func (d *design) untestedHarm(s *sample) (harm float32) {
	if s.group < 0 {
		return 0
	}
	var sizes [MostPools]int
	for _, m := range d.groups[s.group].members {
		if m == s {
			continue
		}
		for k := range m.parts {
			p := &m.parts[k]
			if m.explains[p.bin] && s.explains[p.bin] {
				against := d.against(m, p)
				harm += d.lossOf(m, p, against, d.sizes(m, &sizes), &p.mates) - d.lossOf(m, p, max(against-s.counted[p.bin], p.rest), d.sizes(m, &sizes), &p.mates)
			}
		}
	}
	return harm
}

// offer is a pool that a sample could join.
type offer struct {
	pool, size int
	// harm is what the pool's members would lose, if the sample joined one other pool too. Offers of a lower rank are better.
	harm, rank float32
	mates      [bins]mates // by part
}

// lossIn returns a sample's own loss in some pools.
func (d *design) lossIn(s *sample, offers ...*offer) (loss float32) {
	var sizes [MostPools]int
	var with [MostPools]mates
	for k := range s.parts {
		for e, o := range offers {
			sizes[e], with[e] = o.size, o.mates[k]
		}
		loss += d.lossOf(s, &s.parts[k], d.against(s, &s.parts[k]), sizes[:len(offers)], &with)
	}
	return loss
}

// offer prices pool j for a sample that is in no pool. The result is nil if the pool is empty or full, or if the harm reaches enough.
func (d *design) offer(s *sample, j int, elsewhere *survival, enough float32) *offer {
	size := len(d.pools[j].members) + 1
	if size == 1 || size >= len(d.detects) {
		return nil
	}
	harm := d.harm(s, j, elsewhere, enough)
	if harm >= enough {
		return nil
	}
	o := &offer{pool: j, size: size, harm: harm}
	for k, p := range s.parts {
		o.mates[k] = d.matesIn(j, s, p.bin)
	}
	o.rank = o.harm + d.lossIn(s, o, o)/2
	return o
}

// offers returns the best pools for a sample that is in no pool, chosen from the sample's old pools and some others at random.
func (d *design) offers(s *sample, old []int, enough float32) (offers []*offer) {
	others := slices.DeleteFunc(d.random.Perm(len(d.pools)), func(j int) bool { return len(d.pools[j].members) == 0 || slices.Contains(old, j) })
	// The sample's other pool is not chosen yet, so the best of a few pools stands in.
	elsewhere := d.survivalIn(s)
	for _, j := range slices.Concat(old, others[:min(len(others), 3)]) {
		v := d.survivalIn(s, &offer{pool: j, size: min(len(d.pools[j].members)+1, len(d.detects)-1)})
		for k := range v {
			for b, chance := range v[k] {
				elsewhere[k][b] = min(elsewhere[k][b], chance)
			}
		}
	}
	for _, j := range slices.Concat(old, others[:min(len(others), priced)]) {
		o := d.offer(s, j, &elsewhere, enough)
		if o == nil {
			continue
		}
		at, _ := slices.BinarySearchFunc(offers, o.rank, func(o *offer, rank float32) int { return cmp.Compare(o.rank, rank) })
		offers = slices.Insert(offers, at, o)
		if len(offers) > 2*combined {
			offers = offers[:2*combined]
			enough = min(enough, offers[len(offers)-1].rank)
		}
	}
	return offers
}

// overlap reports whether two pools have a member in common.
func (d *design) overlap(a, b *offer) bool {
	return slices.ContainsFunc(d.pools[a.pool].members, func(m *sample) bool { return m.in(b.pool) })
}

// place moves a sample to where the sample and all others together lose least: into no pool,
// into a pool of its own, or into up to three pools that have no member in common.
func (d *design) place(s *sample) {
	old := s.pools
	d.seat(s)
	var best []*offer
	least := d.lossIn(s) + d.untestedHarm(s)
	// The harms of the offers rule out most choices. Only the remaining choices are worked out in full.
	try := func(offers ...*offer) {
		transfers := d.transfer * float32(len(offers))
		cost := transfers
		for _, o := range offers {
			cost += o.harm
		}
		if cost >= least {
			return
		}
		own := d.lossIn(s, offers...)
		if own+cost >= least {
			return
		}
		cost = own + transfers
		for k, o := range offers {
			if o.pool < 0 {
				cost += o.harm
			} else if cost < least {
				var buffer [MostPools]*offer
				cost += d.harm(s, o.pool, new(d.survivalIn(s, append(append(buffer[:0], offers[:k]...), offers[k+1:]...)...)), least-cost)
			}
		}
		if cost < least {
			least, best = cost, slices.Clone(offers)
		}
	}
	alone := &offer{pool: -1, size: 1, harm: d.test}
	try(alone)
	offers := d.offers(s, old, least*0.7)
	for k, a := range offers[:min(len(offers), combined)] {
		try(a)
		if d.mostEach < 2 {
			continue
		}
		try(a, alone)
		for l, b := range offers[k+1:] {
			if d.overlap(a, b) {
				continue
			}
			try(a, b)
			for _, c := range offers[k+1:][:min(l, combined)] {
				if d.mostEach > 2 && a.harm+b.harm+c.harm < least && !d.overlap(a, c) && !d.overlap(b, c) {
					try(a, b, c)
				}
			}
		}
	}
	var pools []int
	for _, o := range best {
		if o.pool < 0 {
			o.pool = d.open()
		}
		pools = append(pools, o.pool)
	}
	d.seat(s, pools...)
}
