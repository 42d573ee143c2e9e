package levels

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// On a small dense plate, messages run in tight circles and count the same evidence many
// times. There it also matters that two like loads in one pool add up. So the levels on such
// a plate are sampled, by Gibbs sampling with parallel tempering and a fixed seed.

const (
	// smallPlate is the most people on a plate that is sampled.
	smallPlate = 128
	// A round's plates share sampleBudget updates of one person, but each chain
	// gets from leastSweeps to mostSweeps sweeps.
	sampleBudget            = 400_000
	leastSweeps, mostSweeps = 150, 1500
	// The samples are drawn only in the first sampledSteps steps, so that the round can converge.
	sampledSteps = 2
	// A pool's likelihood is looked up by the first 1 + loadBits bits of its load.
	loadBits = 3
)

// powers are the exponents of the likelihood in the chains. The first chain samples the
// posterior. The others are hotter, and carry the first from one explanation to another.
var powers = [...]float64{1, 0.72, 0.5, 0.34, 0.22, 0.12}

// densePlates returns the plates to sample. A plate is a group of people whom pools link, with at least one active pool.
func (s *Solver) densePlates() [][]uint32 {
	var plates [][]uint32
	seen, opened := make([]bool, s.People), make([]bool, len(s.Positive))
	for at := range s.active {
		start := s.pool(s.active[at].pool)[0]
		if seen[start] {
			continue
		}
		seen[start] = true
		people := []uint32{start}
		for next := 0; next < len(people); next++ {
			for _, e := range s.edges(int(people[next])) {
				j := s.poolOf[e]
				if opened[j] {
					continue
				}
				opened[j] = true
				for _, i := range s.pool(int(j)) {
					if !seen[i] {
						seen[i], people = true, append(people, i)
					}
				}
			}
		}
		if len(people) <= smallPlate && s.isDense(people) {
			slices.Sort(people)
			plates = append(plates, people)
		}
	}
	return plates
}

// isDense reports whether two of a plate's people share two pools.
// In a round that is small altogether, any cycle among the plate's pools is enough.
func (s *Solver) isDense(people []uint32) bool {
	pairs, pools, edgeCount := map[[2]uint32]bool{}, map[uint32]bool{}, 0
	for _, i := range people {
		edges := s.edges(int(i))
		edgeCount += len(edges)
		for n, e := range edges {
			pools[s.poolOf[e]] = true
			for _, other := range edges[:n] {
				pair := [2]uint32{s.poolOf[other], s.poolOf[e]}
				if pairs[pair] {
					return true
				}
				pairs[pair] = true
			}
		}
	}
	// A connected graph has a cycle if it has at least as many edges as nodes.
	return len(s.Members) <= smallRound && edgeCount >= len(people)+len(pools)
}

// samplePlates sets the evidence of everybody on a dense plate.
func (s *Solver) samplePlates() {
	if s.steps > sampledSteps || len(s.plates) == 0 {
		return
	}
	people := 0
	for _, plate := range s.plates {
		people += len(plate)
	}
	sweeps := min(max(sampleBudget/(people*len(powers)), leastSweeps), mostSweeps)
	if s.steps < sampledSteps {
		sweeps /= 4 // only the denoiser's first fit rests on these
	}
	s.sampled, s.sampledLevels, s.sampledMishaps = map[uint32]*Vector{}, map[int]*row{}, nil
	for _, people := range s.plates {
		p := s.newPlate(people)
		for n, evidence := range p.sample(sweeps) {
			s.sampled[people[n]] = &evidence
		}
		if p.bench != nil {
			p.bench.report(s, p, people)
		}
	}
}

// plate is a group of people and their pools, both numbered afresh.
type plate struct {
	// prior is each person's odds of each state. State 0 is no virus, and state k + 1 is level k.
	prior []row
	// pools lists each person's pools, and poolIndex has each pool's index in the Problem.
	pools     [][]int
	poolIndex []int
	// likelihood is that of each pool's own reading.
	likelihood []*tables
	random     *rand.Rand
	// bench is nil if the Problem has no Bench.
	bench *plateBench
}

// tables has the likelihood of a reading for each chain, and each bucket of the pool's load.
type tables [len(powers)][]float64

// load returns the load of a state, in units that keep loadBits bits of the weakest level.
func load(state int) uint64 { return (1 << loadBits << state >> 1) * uint64(min(state, 1)) }

// bucket rounds a load down to its first 1 + loadBits bits, and returns the number of the rounded value.
func bucket(load uint64) int {
	drop := max(bits.Len64(load)-1-loadBits, 0)
	return drop<<loadBits + int(load>>drop)
}

func (s *Solver) newPlate(people []uint32) *plate {
	p := &plate{prior: make([]row, len(people)), pools: make([][]int, len(people)), random: rand.New(rand.NewPCG(1, 1))}
	number := map[int]int{}
	var shape [Count]float64
	for n, i := range people {
		s.Shape.of(int(i), &shape)
		p.prior[n][0] = 1
		for k, x := range &shape {
			p.prior[n][k+1] = coarse(s.odds[i] * x)
		}
		for _, e := range s.edges(int(i)) {
			j := int(s.poolOf[e])
			_, known := number[j]
			if !known {
				number[j] = len(number)
				p.poolIndex = append(p.poolIndex, j)
				p.likelihood = append(p.likelihood, s.newTables(s.reading(j), j))
			}
			p.pools[n] = append(p.pools[n], number[j])
		}
	}
	if s.Bench != nil {
		p.bench = s.newPlateBench(p, number)
	}
	return p
}

// coarse keeps the first 7 bits of a number, so that the last bits of a denoiser's answer do not change the draws.
func coarse(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ (1<<46 - 1)) }

// newTables returns the likelihood of a reading in pool j.
func (s *Solver) newTables(r reading, j int) *tables {
	c, shift := s.channelOf(j), s.shift(j)
	// With a misplaced transfer, a well can hold two portions of a sample.
	table := slices.Repeat([]float64{1}, bucket(2*smallPlate*load(Count))+1)
	strays := s.strayLevels(j)
	for n, well := range slices.Concat([]reading{r}, r.replicates) {
		likelihood := make([]float64, len(table))
		likelihood[0], _ = c.well(&well, noLoad)
		for b := bucket(load(1)); b < len(table); b++ {
			doublings := float64(b>>loadBits-1) + math.Log2(1+float64(b%(1<<loadBits))/(1<<loadBits))
			likelihood[b], _ = c.well(&well, weakest-doublings+shift)
		}
		if s.onBench(j) {
			addStrays(likelihood, &strays)
		}
		if n > 0 {
			c.allowForLoss(likelihood)
		}
		for b, x := range likelihood {
			table[b] *= x
		}
	}
	heated := new(tables)
	for t, power := range powers {
		heated[t] = make([]float64, len(table))
		for b, x := range table {
			heated[t][b] = math.Pow(x, power)
		}
	}
	return heated
}

// chain is everybody's state, and what follows from it for each pool.
type chain struct {
	states []int
	loads  []uint64
	// likelihood is that of the reading which each pool gave. Only a swap makes it differ from the plate's.
	likelihood []*tables
	// astray is each person's transfer that went wrong, or nil. swapped is the swap that each pool is in, or nil.
	astray  []*detour
	swapped []*swap
}

func (p *plate) newChain() *chain {
	people, pools := len(p.prior), len(p.likelihood)
	return &chain{make([]int, people), make([]uint64, pools), slices.Clone(p.likelihood), make([]*detour, people), make([]*swap, pools)}
}

// set changes person n's state, and the loads of the wells that the person's transfers reach.
func (p *plate) set(c *chain, n, state int) {
	change := load(state) - load(c.states[n])
	for _, j := range p.pools[n] {
		c.loads[j] += change
	}
	if c.astray[n] != nil {
		c.astray[n].move(c, change)
	}
	c.states[n] = state
}

// sample returns each person's evidence. The estimate averages each person's conditional
// distribution, and not the draws, so that the evidence on rare levels is right too.
func (p *plate) sample(sweeps int) []Vector {
	var chains [len(powers)]*chain
	for t := range chains {
		chains[t] = p.newChain()
	}
	sums := make([]row, len(p.prior))
	for sweep := range sweeps {
		burntIn := sweep >= sweeps/8
		for t, c := range chains {
			withDetours := p.bench != nil && (t == 0 || sweep%detourEvery == 0)
			for n := range c.states {
				if c.astray[n] != nil && !withDetours {
					continue
				}
				likelihood, total := p.redraw(c, t, n, withDetours)
				if t == 0 && burntIn {
					for k, x := range &likelihood {
						sums[n][k] += x / total
					}
				}
				p.exchange(c, t, n)
			}
			if p.bench != nil {
				p.bench.trySwaps(p, c, t)
			}
		}
		if p.bench != nil && burntIn {
			p.bench.count(chains[0])
		}
		for t := sweep % 2; t+1 < len(chains); t += 2 {
			gain := (powers[t] - powers[t+1]) * (p.fit(chains[t+1]) - p.fit(chains[t]))
			if p.random.Float64() < math.Exp(gain) {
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

// redraw draws person n's state in chain t, given the others' states. It returns the
// likelihood of each state, up to a common factor, and the sum of the likelihoods under the prior.
// withDetours says whether what happened to the person's transfers is drawn too. If not, all must have arrived.
func (p *plate) redraw(c *chain, t, n int, withDetours bool) (likelihood row, total float64) {
	p.set(c, n, 0)
	c.astray[n] = nil
	if p.bench == nil {
		likelihood = p.likelihoodOf(c, t, n)
	} else {
		likelihood = p.bench.likelihoodOf(p, c, t, n)
	}
	if withDetours {
		p.bench.sumDetours(c, t, n, &likelihood)
	}
	total = likelihood.dot(&p.prior[n])
	state, left := 0, p.random.Float64()*total
	for ; state < Count; state++ {
		left -= likelihood[state] * p.prior[n][state]
		if left < 0 {
			break
		}
	}
	if withDetours && state > 0 {
		c.astray[n] = p.bench.drawDetour(p, c, t, n, state)
	}
	p.set(c, n, state)
	return likelihood, total
}

// likelihoodOf returns the likelihood of each state of person n, who must be without virus in the chain.
func (p *plate) likelihoodOf(c *chain, t, n int) row {
	likelihood := nobody
	for _, j := range p.pools[n] {
		table, others := c.likelihood[j][t], c.loads[j]
		likelihood[0] *= table[bucket(others)]
		for state, own := 1, load(1); state <= Count; state, own = state+1, own<<1 {
			likelihood[state] *= table[bucket(others+own)]
		}
	}
	return likelihood
}

// exchange offers person n's state to somebody else in return for theirs, by the rule of
// Metropolis. The move passes the blame between people who explain the same pools.
func (p *plate) exchange(c *chain, t, n int) {
	other := p.random.IntN(len(c.states))
	mine, theirs := c.states[n], c.states[other]
	if mine == theirs || c.astray[n] != nil || c.astray[other] != nil {
		return
	}
	ratio := p.prior[n][theirs] * p.prior[other][mine] / (p.prior[n][mine] * p.prior[other][theirs])
	if p.bench != nil {
		ratio *= p.bench.intactRatio(n, mine, theirs) * p.bench.intactRatio(other, theirs, mine)
	}
	move := func(who, state int) {
		for _, j := range p.pools[who] {
			table := c.likelihood[j][t]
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

// fit returns the logarithm of all that the chains temper: the likelihood of a chain's state, and the odds of its mishaps.
func (p *plate) fit(c *chain) float64 {
	total := 0.0
	for j, load := range c.loads {
		total += math.Log(c.likelihood[j][0][bucket(load)])
		if c.swapped[j] != nil {
			total += math.Log(c.swapped[j].odds[0]) / 2 // each swap has two pools
		}
	}
	for _, d := range c.astray {
		if d != nil {
			total += math.Log(d.odds[0])
		}
	}
	return total
}
