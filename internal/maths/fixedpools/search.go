package fixedpools

import (
	"math/rand/v2"
	"slices"
)

// The effort of the search is counted in proposed swaps, never in time, so
// that a seed gives the same design everywhere.
const (
	baseEffort      = 2_000_000
	effortPerPerson = 2
	// swapsPerVisit is how often one person is tried before the next gets a turn.
	swapsPerVisit = 16
	// patience is how many sweeps in a row may pass without a gain.
	patience = 2000
	// twinCost makes two people in the same three pools dearer than the shared
	// pairs that one swap can cause.
	twinCost = 64
)

// layout deals pools to people from a run of shuffled decks, each of which
// holds every pool once. Swaps stay within a deck, so pools stay even, people
// dealt from one deck share no pool, and a deck of 3·k pools is a parallel class.
type layout struct {
	people, pools, width int
	// slots[i*width:(i+1)*width] are person i's pools. What is left of the last
	// deck follows.
	slots []uint32
	// pairs counts the people in each pair of pools, and triples, when it is
	// not nil, those in each three.
	pairs   counter
	triples map[[triple]uint32]int
	rng     *rand.Rand
}

// search returns each person's pools, as in layout.slots, and the most pools
// that two people share. It needs width ≤ max(1, pools/2) and pools < people.
func search(people, pools, width int, rng *rand.Rand) (slots []uint32, overlap int) {
	l := &layout{people: people, pools: pools, width: width, pairs: newCounter(pools, people*width), rng: rng}
	l.deal()
	if l.improve(l.sharesPair) {
		return l.slots, 1
	}
	if width < triple {
		return l.slots, width
	}
	l.triples = make(map[[triple]uint32]int, people)
	for person := range people {
		l.triples[l.key(person)]++
	}
	if !l.improve(l.hasTwin) {
		return l.slots, 3
	}
	for person := range people {
		if l.sharesPair(person) {
			return l.slots, 2
		}
	}
	return l.slots, 1
}

func (l *layout) deal() {
	l.slots = make([]uint32, ceilDiv(l.people*l.width, l.pools)*l.pools)
	for start := 0; start < len(l.slots); start += l.pools {
		deck := l.slots[start : start+l.pools]
		for i := range deck {
			deck[i] = uint32(i)
		}
		shuffle(deck, l.rng)
		// Someone who straddles two decks must not draw one pool from both.
		for start/l.width < l.people && l.repeats(start/l.width) {
			shuffle(deck, l.rng)
		}
	}
	for person := range l.people {
		l.count(person, 1)
	}
}

// improve swaps pools away from people who are at fault, and reports whether
// none is left. A swap that costs nothing is kept too: it moves the fault to
// where another swap may cure it.
func (l *layout) improve(atFault func(person int) bool) bool {
	effort := baseEffort + effortPerPerson*l.people
	for idle := 0; ; idle++ {
		clean := true
		for person := range l.people {
			for try := 0; try < swapsPerVisit && atFault(person); try++ {
				if effort--; effort < 0 || idle > patience {
					return false
				}
				clean = false
				if l.propose(person) < 0 {
					idle = 0
				}
			}
		}
		if clean {
			return true
		}
	}
}

// propose tries a random swap of one of the person's pools, keeps it unless it
// does harm, and returns the change in cost.
func (l *layout) propose(person int) int {
	i := person*l.width + l.rng.IntN(l.width)
	j := i - i%l.pools + l.rng.IntN(l.pools)
	other := j / l.width
	if slices.Contains(l.of(person), l.slots[j]) || other < l.people && slices.Contains(l.of(other), l.slots[i]) {
		return 0
	}
	if l.triples == nil && l.pairChange(i, j)+l.pairChange(j, i) > 0 {
		return 0 // as most proposals do, so they are spared the swap and its undoing
	}
	change := l.swap(i, j)
	if change > 0 {
		change += l.swap(i, j)
	}
	return change
}

// pairChange returns what swapping slots i and j would do to the cost of the
// pairs of i's person. A pool that both people have only trades its pairs.
func (l *layout) pairChange(i, j int) (change int) {
	person, other := i/l.width, j/l.width
	if person >= l.people {
		return 0
	}
	for _, kept := range l.of(person) {
		if kept != l.slots[i] && (other >= l.people || !slices.Contains(l.of(other), kept)) {
			change += l.pairs.add(kept, l.slots[j], 0) - (l.pairs.add(kept, l.slots[i], 0) - 1)
		}
	}
	return change
}

func (l *layout) swap(i, j int) (change int) {
	a, b := i/l.width, j/l.width
	change = l.count(a, -1) + l.count(b, -1)
	l.slots[i], l.slots[j] = l.slots[j], l.slots[i]
	return change + l.count(a, 1) + l.count(b, 1)
}

// count enters (step 1) or withdraws (step −1) a person, and returns the change
// in cost: one for every pair of pools shared with someone, and twinCost for
// every twin. Slots past the last person count for nothing.
func (l *layout) count(person, step int) int {
	if person >= l.people {
		return 0
	}
	// Of a count n after the step, the others are n−1 on entry and n on withdrawal.
	self, cost := max(step, 0), 0
	own := l.of(person)
	for i, a := range own {
		for _, b := range own[:i] {
			cost += l.pairs.add(a, b, step) - self
		}
	}
	if l.triples != nil {
		key := l.key(person)
		n := l.triples[key] + step
		if l.triples[key] = n; n == 0 {
			delete(l.triples, key)
		}
		cost += twinCost * (n - self)
	}
	return step * cost
}

func (l *layout) of(person int) []uint32 { return l.slots[person*l.width : (person+1)*l.width] }

func (l *layout) key(person int) [triple]uint32 {
	key := [triple]uint32(l.of(person))
	slices.Sort(key[:])
	return key
}

func (l *layout) anyPair(person int, holds func(a, b uint32) bool) bool {
	own := l.of(person)
	for i, a := range own {
		for _, b := range own[:i] {
			if holds(a, b) {
				return true
			}
		}
	}
	return false
}

func (l *layout) repeats(person int) bool {
	return l.anyPair(person, func(a, b uint32) bool { return a == b })
}

func (l *layout) sharesPair(person int) bool {
	return l.anyPair(person, func(a, b uint32) bool { return l.pairs.add(a, b, 0) > 1 })
}

func (l *layout) hasTwin(person int) bool { return l.triples[l.key(person)] > 1 }

// counter counts unordered pairs of pools: in an array when that is small
// beside the pairs in use, which is when the search is long, else in a map.
type counter struct {
	pools  uint64
	dense  []int32
	sparse map[uint64]int32
}

func newCounter(pools, pairs int) counter {
	if pools <= 32*pairs/pools {
		return counter{pools: uint64(pools), dense: make([]int32, pools*pools)}
	}
	return counter{pools: uint64(pools), sparse: make(map[uint64]int32, pairs)}
}

// add changes a pair's count and returns the new one.
func (c *counter) add(a, b uint32, step int) int {
	key := uint64(min(a, b))*c.pools + uint64(max(a, b))
	if c.dense != nil {
		c.dense[key] += int32(step)
		return int(c.dense[key])
	}
	n := c.sparse[key] + int32(step)
	if step != 0 {
		c.sparse[key] = n
	}
	return int(n)
}
