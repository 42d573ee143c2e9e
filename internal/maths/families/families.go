// Package families lists the members of each family.
package families

// Index holds every person exactly once. Someone without a family is a family
// of one, numbered after the real ones.
type Index struct {
	start, members []uint32
}

// New indexes people by their family numbers, in which −1 means none. family
// may be nil.
func New(people int, family []int32) Index {
	named := 0
	for _, f := range family {
		named = max(named, int(f)+1)
	}
	start := make([]uint32, named+1)
	for _, f := range family {
		if f >= 0 {
			start[f+1]++
		}
	}
	for f := range named {
		start[f+1] += start[f]
	}
	next := append([]uint32(nil), start...)
	members := make([]uint32, people)
	for i := range people {
		if family != nil && family[i] >= 0 {
			members[next[family[i]]] = uint32(i)
			next[family[i]]++
			continue
		}
		end := start[len(start)-1]
		members[end] = uint32(i)
		start = append(start, end+1)
	}
	return Index{start, members}
}

// Len returns the number of families.
func (x Index) Len() int { return len(x.start) - 1 }

// Members returns the people of family f in ascending order.
func (x Index) Members(f int) []uint32 { return x.members[x.start[f]:x.start[f+1]] }

// Others returns the members of family f but for one person.
func (x Index) Others(f, person int) []int {
	var others []int
	for _, i := range x.Members(f) {
		if int(i) != person {
			others = append(others, int(i))
		}
	}
	return others
}

// UsualSpread returns the share of a family that an infection in it is
// expected to reach before anything is known: half of a household, and less
// where the families are classes or dormitories.
func (x Index) UsualSpread() float64 {
	const reached = 3.5
	squares := 0.0
	for f := range x.Len() {
		size := float64(len(x.Members(f)))
		squares += size * size
	}
	return max(0.1, min(0.5, reached*float64(len(x.members)+1)/(squares+1)))
}
