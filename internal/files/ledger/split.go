package ledger

import "slices"

// Membership is one sample in one pool, with the value that another column, or a heading above
// the row, has for it. Pool and Part are numbers from 0 that stand for the names.
type Membership struct{ Pool, Part int }

// Split is the evidence that one name stands for several pools.
type Split struct {
	// Pools are the names in question.
	Pools []int
	// Certain says that the file lists one part after the other, and that the pools' names start again in each.
	Certain bool
	// Weak says that the parts differ in size, as the classes or sexes within a pool also would.
	Weak bool
}

// oversize is how much larger than the usual pool a pool must be to pass for two.
const oversize = 1.5

// FindSplit looks for pools that a column divides in the way that a rack or a site would.
//
// Most columns divide a pool harmlessly: its members have different names, classes and source wells.
// A rack differs in that each part is itself like a pool. It has several members, and either
// the parts come one after the other, or together they make an oversized pool, or they run through most pools.
func FindSplit(members []Membership) Split {
	sizes, partsOf := map[Membership]int{}, map[int][]int{}
	for _, m := range members {
		if sizes[m] == 0 {
			partsOf[m.Pool] = append(partsOf[m.Pool], m.Part)
		}
		sizes[m]++
	}
	var divided, partSizes, wholeSizes []int
	total := map[int]int{}
	for pool, parts := range partsOf {
		for _, part := range parts {
			size := sizes[Membership{pool, part}]
			total[pool] += size
			if len(parts) > 1 {
				partSizes = append(partSizes, size)
			}
		}
		if len(parts) > 1 {
			divided = append(divided, pool)
		} else {
			wholeSizes = append(wholeSizes, total[pool])
		}
	}
	slices.Sort(divided)
	if divided == nil || median(partSizes) < 2 {
		return Split{}
	}
	switch {
	case startsAgain(members, len(sizes), len(partsOf)):
		return Split{Pools: divided, Certain: true}
	case wholeSizes != nil && len(wholeSizes) >= len(divided)/4:
		usual := float64(median(wholeSizes))
		return Split{Pools: slices.DeleteFunc(divided, func(pool int) bool { return float64(total[pool]) < oversize*usual })}
	case crosses(sizes):
		return Split{Pools: divided, Weak: !mostlyEqual(partSizes)}
	}
	return Split{}
}

// startsAgain says whether each part is one run of rows, each pool is one run within a part,
// and a pool's name comes back after other pools. A file with a single name also passes.
func startsAgain(members []Membership, pairs, pools int) bool {
	pairRuns, poolRuns, partRuns, parts := 0, 0, 0, map[int]bool{}
	for i, m := range members {
		parts[m.Part] = true
		if i == 0 || m != members[i-1] {
			pairRuns++
		}
		if i == 0 || m.Pool != members[i-1].Pool {
			poolRuns++
		}
		if i == 0 || m.Part != members[i-1].Part {
			partRuns++
		}
	}
	return partRuns == len(parts) && pairRuns == pairs && (poolRuns > pools || pools == 1)
}

// crosses says whether some part has members in several pools. A family that lies within its pool has not.
func crosses(sizes map[Membership]int) bool {
	parts := map[int]bool{}
	for m := range sizes {
		parts[m.Part] = true
	}
	return len(parts) < len(sizes)
}

// mostlyEqual says whether three quarters of the sizes are the same. The last pool of a rack may be short.
func mostlyEqual(sizes []int) bool {
	usual, equal := median(sizes), 0
	for _, size := range sizes {
		if size == usual {
			equal++
		}
	}
	return 4*equal >= 3*len(sizes)
}

func median(values []int) int { return slices.Sorted(slices.Values(values))[len(values)/2] }
