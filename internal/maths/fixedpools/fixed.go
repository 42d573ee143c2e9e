// Package fixedpools lays people out in pools. It does no I/O.
package fixedpools

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
)

// Construction names the kind of a Design.
type Construction string

// The kinds of fixed design. In all of them pool sizes differ by at most one.
const (
	// Kirkman is a resolvable partial triple system: everyone is in three
	// pools, two people share at most one, and each successive block of
	// pools/3 people covers every pool once.
	Kirkman Construction = "kirkman"
	// Even puts everyone in the same number of pools, with as little overlap
	// as the search reached.
	Even Construction = "even"
	// Individual tests everyone alone, and spends spare pools on repeats.
	Individual Construction = "individual"
)

// triple is the number of pools a person is in, unless there is no room.
const triple = 3

// Design says who is in which pool. People are numbered from 0.
type Design struct {
	People int
	// Members lists each pool's people in ascending order. No pool is empty.
	Members      [][]uint32
	Construction Construction
	// PerPerson is the most pools that anyone is in, and Overlap the most that
	// two people share. An Overlap equal to PerPerson means that the pools
	// cannot tell some two people apart.
	PerPerson, Overlap int
}

// Limits are what a lab can handle. Zero means no limit.
type Limits struct {
	// PoolSize is the most people in one pool.
	PoolSize int
	// PerPerson is the most pools that one sample is split into.
	PerPerson int
}

// Fixed returns a design that needs no knowledge of who is at risk. The same
// arguments give the same design.
func Fixed(people, pools int, seed uint64) (Design, error) {
	return FixedWithin(people, pools, seed, Limits{})
}

// FixedWithin is Fixed under limits. People go into fewer than three pools when
// the limits demand it. Pools are left unused only when everyone is already
// tested alone limits.PerPerson times.
func FixedWithin(people, pools int, seed uint64, limits Limits) (Design, error) {
	if err := limits.check(people, pools); err != nil {
		return Design{}, err
	}
	if pools >= people {
		return individual(people, pools, limits.PerPerson), nil
	}
	rng := rand.New(rand.NewPCG(seed, uint64(people)<<32|uint64(pools)))
	width := limits.width(people, pools)
	slots, overlap := search(people, pools, width, rng)
	if width == triple && overlap > 1 {
		if complete := kirkmanSlots(people, pools, rng); complete != nil {
			slots, overlap = complete, 1
		}
	}
	d := Design{People: people, Members: make([][]uint32, pools), Construction: Even, PerPerson: width, Overlap: overlap}
	if width == triple && overlap == 1 && pools%triple == 0 {
		d.Construction = Kirkman
	}
	for i, pool := range slots[:people*width] {
		d.Members[pool] = append(d.Members[pool], uint32(i/width))
	}
	return d, nil
}

func (l Limits) check(people, pools int) error {
	switch {
	case people < 1 || people > input.MaxPeople:
		return fmt.Errorf("a design needs 1 to %d people, not %d", input.MaxPeople, people)
	case pools < 1 || pools > triple*input.MaxPeople:
		return fmt.Errorf("a design needs 1 to %d pools, not %d", triple*input.MaxPeople, pools)
	case l.PoolSize < 0 || l.PerPerson < 0:
		return fmt.Errorf("a limit cannot be negative (pool size %d, pools per person %d); use 0 for none", l.PoolSize, l.PerPerson)
	case l.PoolSize > 0 && l.PoolSize < ceilDiv(people, pools):
		return fmt.Errorf("%d pools of at most %d cannot hold %d people; use at least %d pools, or %d to put everyone in three",
			pools, l.PoolSize, people, ceilDiv(people, l.PoolSize), ceilDiv(triple*people, l.PoolSize))
	}
	return nil
}

// width returns the number of pools for each person. Being in more than half
// of the pools would tell no more people apart, and would fill the pools.
func (l Limits) width(people, pools int) int {
	width := min(triple, max(1, pools/2))
	if l.PerPerson > 0 {
		width = min(width, l.PerPerson)
	}
	for l.PoolSize > 0 && ceilDiv(people*width, pools) > l.PoolSize {
		width--
	}
	return width
}

func individual(people, pools, most int) Design {
	if most > 0 && most < ceilDiv(pools, people) {
		pools = people * most
	}
	d := Design{People: people, Members: make([][]uint32, pools), Construction: Individual, PerPerson: ceilDiv(pools, people)}
	for pool := range d.Members {
		d.Members[pool] = []uint32{uint32(pool % people)}
	}
	return d
}

// Table returns the design as a pools table for a date, which may be
// input.Undated. Person i is ids[i], and the pools are named w1, w2 and so on.
func (d Design) Table(ids []string, date input.Day) (*input.Table, error) {
	if len(ids) != d.People {
		return nil, fmt.Errorf("the design is for %d people, but there are %d ids", d.People, len(ids))
	}
	b, placed := input.NewBuilder(input.Pools, "design"), make([]bool, len(ids))
	for pool, members := range d.Members {
		name := "w" + strconv.Itoa(pool+1)
		for _, person := range members {
			placed[person] = true
			if err := b.Add(input.Row{Date: date, Group: name, Person: ids[person]}); err != nil {
				return nil, err
			}
		}
	}
	t := b.Table()
	if people := len(slices.DeleteFunc(placed, func(in bool) bool { return !in })); len(t.PersonIDs) != people {
		return nil, fmt.Errorf("only %d of the %d ids differ; list each person once", len(t.PersonIDs), people)
	}
	return t, nil
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func shuffle[T any](s []T, rng *rand.Rand) {
	rng.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] })
}
