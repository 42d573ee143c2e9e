package kinetics

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// mostGroupings is the number of groupings, such as class and bus, that can be routes of spread. Each has its own rate.
const mostGroupings = 3

// grouping is a division of the cohort into groups whose members can infect each other.
type grouping struct {
	name string
	// of gives each person's group, or −1.
	of []int32
	// closeness is, for each group, the share of a case's spread in the group that reaches one other member.
	closeness []float32
	// mates is the mean number of others in a member's group.
	mates float64
}

// newGroupings returns the groupings that can be routes of spread. Of more than
// mostGroupings, those with the smallest groups are kept, since they say most about who meets whom.
func newGroupings(given []sdk.Grouping) []grouping {
	var all []grouping
	for _, g := range given {
		made := newGrouping(g)
		// A column in which nearly everybody has a value of their own, such as a desk, is no route.
		if made.mates >= 1 {
			all = append(all, made)
		}
	}
	slices.SortStableFunc(all, func(a, b grouping) int { return cmp.Compare(a.mates, b.mates) })
	all = all[:min(len(all), mostGroupings)]
	// The state keeps the rates by position, so the order must not change with the groups' sizes.
	slices.SortFunc(all, func(a, b grouping) int { return cmp.Compare(a.name, b.name) })
	return all
}

func newGrouping(given sdk.Grouping) grouping {
	var sizes []int
	members := 0
	for _, group := range given.Group {
		if group < 0 {
			continue
		}
		for int(group) >= len(sizes) {
			sizes = append(sizes, 0)
		}
		sizes[group]++
		members++
	}
	g := grouping{name: given.Name, of: given.Group, closeness: make([]float32, len(sizes))}
	for group, size := range sizes {
		// A member of a small group meets each of the others no more than a relative does.
		g.closeness[group] = 1 / float32(max(size-1, household))
		g.mates += float64(size) * float64(size-1) / float64(members)
	}
	return g
}
