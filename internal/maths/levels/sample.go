package levels

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// On a small dense plate messages run in tight circles and count the same
// evidence many times, and two like loads in one pool matter. There the levels
// are sampled instead, with loads that add, by Gibbs sampling with parallel tempering.
const (
	// smallPlate is the most people on a plate that is sampled.
	smallPlate = 128
	// A round's plates share sampleBudget updates of one person, but each chain
	// gets from leastSweeps to mostSweeps sweeps.
	sampleBudget            = 400_000
	leastSweeps, mostSweeps = 150, 1500
	// The samples are drawn in the first steps only, so that the round can converge.
	sampledSteps = 2
	// A pool's load is looked up by its first 1 + loadBits bits.
	loadBits = 3
)

// powers are the exponents of the likelihood in the chains.
var powers = [...]float64{1, 0.72, 0.5, 0.34, 0.22, 0.12}

// densePlates returns the small groups of people who are linked by pools, have a
// positive one, and are tight.
func (s *Solver) densePlates() [][]uint32 {
	var plates [][]uint32
	seen, opened := make([]bool, s.People), make([]bool, len(s.Positive))
	for _, p := range s.loud {
		start := s.pool(p.pool)[0]
		if seen[start] {
			continue
		}
		seen[start] = true
		people := []uint32{start}
		for next := 0; next < len(people); next++ {
			for _, e := range s.edges(int(people[next])) {
				if j := s.poolOf[e]; !opened[j] {
					opened[j] = true
					for _, i := range s.pool(int(j)) {
						if !seen[i] {
							seen[i], people = true, append(people, i)
						}
					}
				}
			}
		}
		if len(people) <= smallPlate && s.tight(people) {
			slices.Sort(people)
			plates = append(plates, people)
		}
	}
	return plates
}

// tight reports whether two of these people share two pools, or in a round that
// is small altogether, whether their pools make any circle.
func (s *Solver) tight(people []uint32) bool {
	pairs, pools, places := map[[2]uint32]bool{}, map[uint32]bool{}, 0
	for _, i := range people {
		edges := s.edges(int(i))
		for a, e := range edges {
			places, pools[s.poolOf[e]] = places+1, true
			for _, other := range edges[:a] {
				pair := [2]uint32{s.poolOf[other], s.poolOf[e]}
				if pairs[pair] {
					return true
				}
				pairs[pair] = true
			}
		}
	}
	return len(s.Members) <= smallRound && places >= len(people)+len(pools)
}

func (s *Solver) samplePlates(llr []float64) {
	if s.steps <= sampledSteps && len(s.plates) > 0 {
		s.sampled = map[uint32]*Vector{}
		people := 0
		for _, plate := range s.plates {
			people += len(plate)
		}
		sweeps := min(max(sampleBudget/(people*len(powers)), leastSweeps), mostSweeps)
		if s.steps < sampledSteps {
			sweeps /= 4 // only the denoiser's first fit rests on these
		}
		for _, plate := range s.plates {
			for n, evidence := range s.newPlate(plate).sample(sweeps) {
				s.sampled[plate[n]] = &evidence
			}
		}
	}
	var shape [Count]float64
	for i, evidence := range s.sampled {
		s.Shape.of(int(i), &shape)
		for k, ratio := range evidence {
			shape[k] *= float64(ratio)
		}
		llr[i] = math.Log(sum(&shape))
	}
}

// plate is a group of people and their pools, numbered afresh.
type plate struct {
	// prior is each person's odds of each level, and pools lists theirs.
	prior []row
	pools [][]int
	// likelihood is by chain, pool and bucket of the load.
	likelihood [len(powers)][][]float64
	random     *rand.Rand
}

// load returns the load of a state, which is 0 for no virus and k + 1 for level k.
func load(state int) uint64 { return (1 << loadBits << state >> 1) * uint64(min(state, 1)) }

// bucket rounds a load down to its first bits.
func bucket(load uint64) int {
	drop := max(bits.Len64(load)-1-loadBits, 0)
	return drop<<loadBits + int(load>>drop)
}

func (s *Solver) newPlate(people []uint32) *plate {
	p := &plate{prior: make([]row, len(people)), pools: make([][]int, len(people)), random: rand.New(rand.NewPCG(1, 1))}
	number := map[uint32]int{}
	var shape [Count]float64
	for n, i := range people {
		s.Shape.of(int(i), &shape)
		p.prior[n][0] = 1
		for k, x := range &shape {
			// Coarse priors keep the last bits of a denoiser's answer from changing the draws.
			p.prior[n][k+1] = math.Float64frombits(math.Float64bits(s.odds[i]*x) &^ (1<<46 - 1))
		}
		for _, e := range s.edges(int(i)) {
			j := s.poolOf[e]
			if _, known := number[j]; !known {
				number[j] = len(number)
				p.addPool(&s.channel, s.reading(int(j)), s.Assay.Shift(len(s.pool(int(j)))))
			}
			p.pools[n] = append(p.pools[n], number[j])
		}
	}
	return p
}

func (p *plate) addPool(c *Channel, r reading, shift float64) {
	table := make([]float64, bucket(load(Count)*smallPlate)+1)
	table[0], _ = c.likelihood(&r, noLoad)
	for b := 1 << loadBits; b < len(table); b++ {
		doublings := float64(b>>loadBits-1) + math.Log2(1+float64(b%(1<<loadBits))/(1<<loadBits))
		table[b], _ = c.likelihood(&r, weakest-doublings+shift)
	}
	for t, power := range powers {
		heated := slices.Clone(table)
		for b, x := range heated {
			heated[b] = math.Pow(x, power)
		}
		p.likelihood[t] = append(p.likelihood[t], heated)
	}
}

// chain is everybody's state, and the pools' loads that follow.
type chain struct {
	states []int
	loads  []uint64
}

func (p *plate) set(c *chain, n, state int) {
	for _, j := range p.pools[n] {
		c.loads[j] += load(state) - load(c.states[n])
	}
	c.states[n] = state
}

// sample returns each person's evidence. It averages the conditional
// distributions and not the draws, so that rare levels are right too.
func (p *plate) sample(sweeps int) []Vector {
	var chains [len(powers)]*chain
	for t := range chains {
		chains[t] = &chain{make([]int, len(p.prior)), make([]uint64, len(p.likelihood[0]))}
	}
	sums := make([]row, len(p.prior))
	for sweep := range sweeps {
		for t, c := range chains {
			for n := range c.states {
				if ratios, total := p.redraw(c, t, n); t == 0 && sweep >= sweeps/8 {
					for k, x := range &ratios {
						sums[n][k] += x / total
					}
				}
				p.exchange(c, t, n)
			}
		}
		for t := sweep % 2; t+1 < len(chains); t += 2 {
			if gain := (powers[t] - powers[t+1]) * (p.fit(chains[t+1]) - p.fit(chains[t])); p.random.Float64() < math.Exp(gain) {
				chains[t], chains[t+1] = chains[t+1], chains[t]
			}
		}
	}
	evidence := make([]Vector, len(sums))
	for n := range sums {
		for k := range Count {
			evidence[n][k] = float32(min(max(sums[n][k+1]/sums[n][0], 1e-30), 1e30))
		}
	}
	return evidence
}

// redraw draws person n's state given the others'. It returns the likelihood of
// each state, and their sum under the prior.
func (p *plate) redraw(c *chain, t, n int) (likelihood row, total float64) {
	p.set(c, n, 0)
	for k := range likelihood {
		likelihood[k] = 1
	}
	for _, j := range p.pools[n] {
		table, others := p.likelihood[t][j], c.loads[j]
		likelihood[0] *= table[bucket(others)]
		for k, own := 1, load(1); k <= Count; k, own = k+1, own<<1 {
			likelihood[k] *= table[bucket(others+own)]
		}
	}
	total = likelihood.dot(&p.prior[n])
	state, left := 0, p.random.Float64()*total
	for ; state < Count; state++ {
		if left -= likelihood[state] * p.prior[n][state]; left < 0 {
			break
		}
	}
	p.set(c, n, state)
	return likelihood, total
}

// exchange offers person n's state to somebody else in return for theirs, which
// passes the blame between people who explain the same pools.
func (p *plate) exchange(c *chain, t, n int) {
	other := p.random.IntN(len(c.states))
	mine, theirs := c.states[n], c.states[other]
	if mine == theirs {
		return
	}
	ratio := p.prior[n][theirs] * p.prior[other][mine] / (p.prior[n][mine] * p.prior[other][theirs])
	move := func(who, state int) {
		for _, j := range p.pools[who] {
			table := p.likelihood[t][j]
			ratio *= table[bucket(c.loads[j]+load(state)-load(c.states[who]))] / table[bucket(c.loads[j])]
		}
		p.set(c, who, state)
	}
	move(n, theirs)
	move(other, mine)
	if p.random.Float64() >= ratio {
		p.set(c, n, mine)
		p.set(c, other, theirs)
	}
}

// fit returns the log-likelihood of a chain's state.
func (p *plate) fit(c *chain) float64 {
	total := 0.0
	for j, load := range c.loads {
		total += math.Log(p.likelihood[0][j][bucket(load)])
	}
	return total
}
