package simulate

import "strconv"

// The ranges of a contact's duration and proximity, which start at 1.
const (
	maxMinutes   = 10000
	maxProximity = 100
)

// population is who lives with whom and who meets whom.
type population struct {
	seed uint64
	// Family f is people start[f] to start[f+1]−1.
	start  []uint32
	family []uint32
	// pairs is the mean number of outside meetings a day.
	pairs float64
}

// contact is one meeting. luck, uniform in [0, 1), decides whether it infects.
type contact struct {
	a, b               uint32
	minutes, proximity float32
	luck               float64
}

func newPopulation(people int, pairsPer1000 float64, familySize func(stream) int, seed uint64) *population {
	p := &population{seed: seed, family: make([]uint32, 0, people), pairs: pairsPer1000 * float64(people) / 1000}
	rng := newStream(seed).at(forFamilies, 0, 0)
	for len(p.family) < people {
		p.start = append(p.start, uint32(len(p.family)))
		for range min(familySize(rng), people-len(p.family)) {
			p.family = append(p.family, uint32(len(p.start)-1))
		}
	}
	p.start = append(p.start, uint32(people))
	return p
}

// paperFamilySize draws 1 to 5 with the chances below, and otherwise 6 to 12.
func paperFamilySize(rng stream) int {
	u := rng.IntN(100)
	for i, percent := range [...]int{4, 12, 12, 21, 21} {
		if u -= percent; u < 0 {
			return i + 1
		}
	}
	return 6 + rng.IntN(7)
}

func (p *population) families() int { return len(p.start) - 1 }

// ids returns p1, p2 and so on, one for each person.
func (p *population) ids() []string {
	ids := make([]string, len(p.family))
	for person := range ids {
		ids[person] = "p" + strconv.Itoa(person+1)
	}
	return ids
}

// familyID returns the id of a person's family, such as f1.
func (p *population) familyID(person int) string { return "f" + strconv.Itoa(int(p.family[person])+1) }

func drawContact(rng stream, a, b uint32) contact {
	return contact{a: a, b: b, minutes: float32(1 + rng.IntN(maxMinutes)), proximity: float32(1 + rng.IntN(maxProximity)), luck: rng.Float64()}
}

// meetAtHome visits every pair of a family on a day.
func (p *population) meetAtHome(rng stream, day, family int, visit func(contact)) {
	rng.at(forFamilyContacts, day, uint64(family))
	for a, end := p.start[family], p.start[family+1]; a < end; a++ {
		for b := a + 1; b < end; b++ {
			visit(drawContact(rng, a, b))
		}
	}
}

// meetOutside visits a day's meetings between families, no pair twice. A tiny
// population may have fewer such pairs than are asked for.
func (p *population) meetOutside(rng stream, day int, visit func(contact)) {
	rng.at(forOutsideContacts, day, 0)
	want, people := int(p.pairs+rng.Float64()), uint32(len(p.family))
	met := make(map[uint64]struct{}, want)
	for tries := 20 * want; len(met) < want && tries > 0; tries-- {
		a, b := rng.Uint32N(people), rng.Uint32N(people)
		if p.family[a] == p.family[b] {
			continue
		}
		a, b = min(a, b), max(a, b)
		before := len(met)
		if met[uint64(a)<<32|uint64(b)] = struct{}{}; len(met) > before {
			visit(drawContact(rng, a, b))
		}
	}
}
