package fixedpools

import (
	"math/big"
	"math/rand/v2"
	"slices"
)

// class is a parallel class: triples that cover every pool once.
type class [][triple]int

// kirkmanSlots returns each person's three pools, as in layout.slots, from an
// algebraic system, or nil if it knows none that is large enough. These reach
// densities that the search cannot. They are shuffled so that their arithmetic
// does not line up with the order of the people.
func kirkmanSlots(people, pools int, rng *rand.Rand) []uint32 {
	if pools%triple != 0 || 2*triple*people > pools*(pools-1) {
		return nil
	}
	var classes []class
	switch {
	case isPrime6t1(pools / 3):
		classes = threeCopies(pools / 3)
	case pools%2 == 1 && isPrime6t1(pools/2):
		classes = twoCopies(pools / 2)
	default:
		classes = transversal(pools / 3)
	}
	if len(classes)*pools < triple*people {
		return nil
	}
	shuffle(classes, rng)
	label := rng.Perm(pools)
	slots := make([]uint32, 0, len(classes)*pools)
	for _, c := range classes {
		shuffle(c, rng)
		for _, t := range c {
			slots = append(slots, uint32(label[t[0]]), uint32(label[t[1]]), uint32(label[t[2]]))
		}
	}
	return slots
}

// transversal returns classes on 3q pools: class b takes pools i, i+b and i+c
// from three layers of q, where b, c and c−b each differ between classes.
// There are q such classes for odd q, and q−1 for even q.
func transversal(q int) []class {
	classes := make([]class, q-1+q%2)
	for b := range classes {
		c := 2 * b
		if q%2 == 0 && c >= q {
			c++
		}
		classes[b] = orbit([triple]int{0, q + b, 2*q + c%q}, q, 3*q)
	}
	return classes
}

// threeCopies is Ray-Chaudhuri and Wilson's complete system on three copies of
// the integers modulo a prime q = 6t+1.
func threeCopies(q int) []class {
	t, power := q/6, powers(q)
	base := class{{0, q, 2 * q}}
	var classes []class
	for i := range 6 * t {
		x, y, z := power[i], power[(i+2*t)%(6*t)], power[(i+4*t)%(6*t)]
		if i < t {
			base = append(base, class{{x, y, z}, {q + x, q + y, q + z}, {2*q + x, 2*q + y, 2*q + z}}...)
		}
		if across := [triple]int{x, q + y, 2*q + z}; i/t%2 == 1 {
			base = append(base, across)
		} else {
			classes = append(classes, orbit(across, q, 3*q))
		}
	}
	return append(classes, develop(base, q, 3*q)...)
}

// twoCopies is their complete system on two such copies and one fixed point.
func twoCopies(q int) []class {
	t, power := q/6, powers(q)
	at := func(i int) int { return power[i%(6*t)] }
	m := slices.Index(power, (power[t]+1)*(q+1)/2%q) // 2·g^m = g^t + 1
	base := class{{0, q, 2 * q}}
	for i := range 6 * t {
		if i/t%2 == 0 {
			base = append(base, [triple]int{at(i), at(i + t), q + at(i+m)})
		}
		if i < t {
			base = append(base, [triple]int{q + at(i+m+t), q + at(i+m+3*t), q + at(i+m+5*t)})
		}
	}
	return develop(base, q, 2*q)
}

// orbit returns the q translates of a triple. Points below moving turn within
// their own copy of the integers modulo q, and the rest stay.
func orbit(t [triple]int, q, moving int) class {
	c := make(class, q)
	for step := range c {
		for k, x := range t {
			if x < moving {
				x = x - x%q + (x+step)%q
			}
			c[step][k] = x
		}
	}
	return c
}

// develop returns the q translates of a class.
func develop(base class, q, moving int) []class {
	classes := make([]class, q)
	for _, t := range base {
		for step, moved := range orbit(t, q, moving) {
			classes[step] = append(classes[step], moved)
		}
	}
	return classes
}

func isPrime6t1(q int) bool { return q%6 == 1 && big.NewInt(int64(q)).ProbablyPrime(0) }

// powers returns g⁰…g^(q−2) for the least primitive root g of a prime q.
func powers(q int) []int {
	for g := 2; ; g++ {
		power := []int{1}
		for x := g; x != 1; x = x * g % q {
			power = append(power, x)
		}
		if len(power) == q-1 {
			return power
		}
	}
}
