package levels

import (
	"cmp"
	"math"
	"slices"
)

// plateBench adds mishaps to the sampler. Stray virus is summed out of each pool's tables. Lost and misplaced
// transfers, and swaps, are part of a chain's state. At most one transfer of each sample goes wrong.
type plateBench struct {
	// detours lists, for each person, the ways in which one of their transfers can go wrong.
	detours [][]detour
	// intact is the chance that none of a person's transfers goes wrong.
	intact []float64
	swaps  []swap
	// ratios keeps each chain's last answer of ratioOf for each pool. Most draws change no load.
	ratios [len(powers)][]cachedRatio
	// draws counts the states of the first chain that were looked at, and levels counts,
	// by pool, the strongest levels in those states where the pool had no swap and no guest.
	draws  float64
	levels []row
}

// heatedOdds are the odds of a mishap in each chain. They are tempered like the likelihood, or no chain would try one.
type heatedOdds [len(powers)]float64

func heat(odds float64) (heated heatedOdds) {
	for t, power := range powers {
		heated[t] = math.Pow(coarse(odds), power)
	}
	return heated
}

// detour is a transfer that misses the pool from, and goes into the pool to, or nowhere if to is None.
type detour struct {
	from, to int
	// doubles says that the person is a member of the pool to, which then gets two portions.
	doubles bool
	odds    heatedOdds
	// seen counts the draws that had the detour.
	seen float64
}

// move takes a load out of the pool that it was meant for, and puts the load where the detour leads.
func (d *detour) move(c *chain, load uint64) {
	c.loads[d.from] -= load
	if d.to != None {
		c.loads[d.to] += load
	}
}

// swap is an exchange of two pools' results.
type swap struct {
	pools [2]int
	// crossed is, for each pool, the likelihood of the other pool's reading.
	crossed [2]*tables
	odds    heatedOdds
	seen    float64
}

type cachedRatio struct {
	likelihood *tables
	load       uint64
	ratio      row
}

// newPlateBench lists the mishaps that can happen on a plate. number gives the plate's number of each of its pools.
func (s *Solver) newPlateBench(p *plate, number map[int]int) *plateBench {
	b := &plateBench{levels: make([]row, len(p.poolIndex))}
	for t := range b.ratios {
		b.ratios[t] = make([]cachedRatio, len(p.poolIndex))
	}
	rates := &s.channel.rates
	// ways lists the detours of any transfer into each pool.
	ways := make([][]detour, len(p.poolIndex))
	for from, j := range p.poolIndex {
		if !s.onBench(j) {
			continue
		}
		ways[from] = []detour{{from: from, to: None, odds: heat(rates[Lost])}}
		for _, neighbour := range s.Bench.Neighbours[j] {
			other, share := int(neighbour.Pool), float64(neighbour.Share)
			to, onPlate := number[other]
			if !onPlate || !s.isSingleWell(j) || !s.isSingleWell(other) {
				continue
			}
			ways[from] = append(ways[from], detour{from: from, to: to, odds: heat(rates[Misplaced] * share)})
			if j < other && (s.Positive[j] || s.Positive[other]) {
				crossed := [2]*tables{s.newTables(s.reading(other), j), s.newTables(s.reading(j), other)}
				b.swaps = append(b.swaps, swap{pools: [2]int{from, to}, crossed: crossed, odds: heat(rates[Swapped] * share)})
			}
		}
	}
	for _, pools := range p.pools {
		var detours []detour
		total := 1.0
		for _, from := range pools {
			for _, d := range ways[from] {
				d.doubles = slices.Contains(pools, d.to)
				detours = append(detours, d)
				total += d.odds[0]
			}
		}
		b.detours, b.intact = append(b.detours, detours), append(b.intact, 1/total)
	}
	return b
}

// addStrays is withStrays for a table by bucket of the load.
func addStrays(table []float64, chances *row) {
	// stronger and drowned are Σ chances(g) and Σ chances(g)·f(g), over the levels g above the bucket.
	stronger, drowned, state := 0.0, 0.0, Count
	for b, likelihood := range slices.Backward(table) {
		table[b] = likelihood*(1-stronger) + drowned
		if state > 0 && b == bucket(load(state)) {
			stronger += chances[state]
			drowned += chances[state] * likelihood
			state--
		}
	}
}

// ratioOf returns the factor by which one more sample, of each state, would change the likelihood of pool j in chain t.
func (b *plateBench) ratioOf(c *chain, t, j int) *row {
	cached := &b.ratios[t][j]
	if cached.likelihood != c.likelihood[j] || cached.load != c.loads[j] {
		cached.likelihood, cached.load = c.likelihood[j], c.loads[j]
		table := cached.likelihood[t]
		scale := 1 / table[bucket(cached.load)]
		for state := range cached.ratio {
			cached.ratio[state] = table[bucket(cached.load+load(state))] * scale
		}
	}
	return &cached.ratio
}

// likelihoodOf is plate.likelihoodOf, times the chance that all of the person's transfers arrive.
func (b *plateBench) likelihoodOf(p *plate, c *chain, t, n int) (likelihood row) {
	likelihood.addTimes(b.intact[n], &nobody)
	likelihood[0] = 1
	for _, j := range p.pools[n] {
		for state, ratio := range b.ratioOf(c, t, j) {
			likelihood[state] *= ratio
		}
	}
	return likelihood
}

// detourEvery is the number of sweeps in which a hot chain draws the detours once. Drawing them takes most of the sampler's time.
const detourEvery = 8

// sumDetours adds to the result of likelihoodOf the outcomes in which one of the person's transfers goes wrong.
func (b *plateBench) sumDetours(c *chain, t, n int, likelihood *row) {
	outcomes := nobody
	// The detours of one transfer are consecutive, and share the division by its pool's ratio.
	var gains row
	detours := b.detours[n]
	for at := range detours {
		d := &detours[at]
		b.addGains(c, t, d, &gains)
		if at+1 == len(detours) || detours[at+1].from != d.from {
			for state, ratio := range b.ratioOf(c, t, d.from) {
				outcomes[state] += gains[state] / ratio
			}
			gains = row{}
		}
	}
	for state := 1; state <= Count; state++ {
		likelihood[state] *= outcomes[state]
	}
}

// addGains adds, for each state, the odds of a detour times the factor by which the sample changes the likelihood where it arrives.
func (b *plateBench) addGains(c *chain, t int, d *detour, gains *row) {
	arrival := &nobody
	if d.to != None {
		arrival = b.ratioOf(c, t, d.to)
	}
	if !d.doubles {
		for state, ratio := range arrival {
			gains[state] += d.odds[t] * ratio
		}
		return
	}
	// Two portions of a sample are one portion of the next level.
	for state, ratio := range arrival {
		gains[state] += d.odds[t] * arrival[min(state+1, Count)] / ratio
	}
}

// drawDetour draws what happened to the transfers of person n, who is about to get a state with virus. It returns nil for nothing.
func (b *plateBench) drawDetour(p *plate, c *chain, t, n, state int) *detour {
	var drawn *detour
	total := 1.0
	for at := range b.detours[n] {
		d := &b.detours[n][at]
		var gains row
		b.addGains(c, t, d, &gains)
		weight := gains[state] / b.ratioOf(c, t, d.from)[state]
		// Each detour replaces the one drawn so far with its share of the total so far.
		total += weight
		if p.random.Float64()*total < weight {
			drawn = d
		}
	}
	return drawn
}

// intactRatio returns the factor by which the chance of intact transfers changes when person n goes from one state to another.
// The transfers of a sample without virus do not matter.
func (b *plateBench) intactRatio(n, from, to int) float64 {
	switch {
	case from == 0 && to > 0:
		return b.intact[n]
	case from > 0 && to == 0:
		return 1 / b.intact[n]
	}
	return 1
}

// trySwaps offers to make or undo each swap in chain t, by the rule of Metropolis.
func (b *plateBench) trySwaps(p *plate, c *chain, t int) {
	for at := range b.swaps {
		sw := &b.swaps[at]
		first, second := c.swapped[sw.pools[0]], c.swapped[sw.pools[1]]
		if first != sw && (first != nil || second != nil) {
			continue
		}
		ratio := sw.odds[t]
		for n, j := range sw.pools {
			ratio *= sw.crossed[n][t][bucket(c.loads[j])] / p.likelihood[j][t][bucket(c.loads[j])]
		}
		if first == sw {
			ratio = 1 / ratio
		}
		if p.random.Float64() >= ratio {
			continue
		}
		for n, j := range sw.pools {
			c.swapped[j], c.likelihood[j] = sw, sw.crossed[n]
			if first == sw {
				c.swapped[j], c.likelihood[j] = nil, p.likelihood[j]
			}
		}
	}
}

// count adds one state of the first chain to the counts.
func (b *plateBench) count(c *chain) {
	b.draws++
	hasGuest := make([]bool, len(c.loads))
	for _, d := range c.astray {
		if d != nil && d.to != None {
			d.seen++
			hasGuest[d.to] = !d.doubles
		}
	}
	for j, load := range c.loads {
		if c.swapped[j] != nil {
			c.swapped[j].seen += 0.5 // each swap has two pools
		} else if !hasGuest[j] {
			b.levels[j][min(bucket(load)>>loadBits, Count)]++
		}
	}
}

// report gives the solver the probabilities that the counts amount to.
func (b *plateBench) report(s *Solver, p *plate, people []uint32) {
	for j, counts := range b.levels {
		for m := range counts {
			counts[m] /= b.draws
		}
		s.sampledLevels[p.poolIndex[j]] = &counts
	}
	var mishaps []Mishap
	for _, sw := range b.swaps {
		mishaps = append(mishaps, Mishap{Swapped, sw.seen / b.draws, p.poolIndex[sw.pools[0]], p.poolIndex[sw.pools[1]], None})
	}
	for n, detours := range b.detours {
		for _, d := range detours {
			if d.seen > 0 {
				mishaps = append(mishaps, Mishap{Misplaced, d.seen / b.draws, p.poolIndex[d.from], p.poolIndex[d.to], int(people[n])})
			}
		}
	}
	slices.SortStableFunc(mishaps, func(a, b Mishap) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Pool, b.Pool), cmp.Compare(a.Other, b.Other))
	})
	s.sampledMishaps = append(s.sampledMishaps, mishaps...)
}
