package round

import (
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// A sample or a droplet that strays goes to the pool before or after in the order of pipetting, or to one
// of the four wells around on the plate. The shares are guesses: most slips are a step along the worklist.
const (
	// shareInOrder is the share of the pool before, and of the pool after, if the plate is not known.
	shareInOrder = 0.5
	// If the plate is known, each well around has shareOnPlate, which the two pools in order give up.
	shareOnPlate = 0.1
)

// A plan's plate map fills plates of 96 wells row by row.
const plannedRows, plannedColumns = 8, 12

// numbered is a pool's name split into its final number and what comes before, as "w" and 12 for w12.
type numbered struct {
	series string
	number int
}

func splitName(pool string) (name numbered, ok bool) {
	series := strings.TrimRight(pool, "0123456789")
	number, err := strconv.ParseInt(pool[len(series):], 10, 32)
	return numbered{series, int(number)}, err == nil
}

// neighbours returns the neighbours of each pool. exported has the wells that an instrument's export gave, and may be nil.
// Pools follow each other in the order of pipetting if their names differ by 1 in a final number.
func neighbours(pools []string, exported map[string]cohort.Well) [][]levels.Neighbour {
	wells := wellsOf(pools, exported)
	byName, byWell := make(map[numbered]int, len(pools)), make(map[cohort.Well]int, len(pools))
	all := make([][]levels.Neighbour, len(pools))
	join := func(a, b int, share float32) {
		all[a], all[b] = addShare(all[a], b, share), addShare(all[b], a, share)
	}
	// Each pool is joined to the neighbours that have been seen before it. Of two pools that claim one place, the first keeps it.
	for j, pool := range pools {
		name, isNumbered := splitName(pool)
		_, taken := byName[name]
		if isNumbered && !taken {
			byName[name] = j
			for _, step := range []int{-1, 1} {
				other, exists := byName[numbered{name.series, name.number + step}]
				if exists && (wells[j] != nil || wells[other] != nil) {
					join(j, other, shareInOrder-2*shareOnPlate)
				} else if exists {
					join(j, other, shareInOrder)
				}
			}
		}
		if wells[j] == nil {
			continue
		}
		well := *wells[j]
		_, taken = byWell[well]
		if taken {
			continue
		}
		byWell[well] = j
		for _, step := range [][2]int{{0, -1}, {0, 1}, {-1, 0}, {1, 0}} {
			other, exists := byWell[cohort.Well{Plate: well.Plate, Row: well.Row + step[0], Column: well.Column + step[1]}]
			if exists {
				join(j, other, shareOnPlate)
			}
		}
	}
	return all
}

func addShare(list []levels.Neighbour, pool int, share float32) []levels.Neighbour {
	for n := range list {
		if list[n].Pool == uint32(pool) {
			list[n].Share += share
			return list
		}
	}
	if list == nil {
		list = make([]levels.Neighbour, 0, 4)
	}
	return append(list, levels.Neighbour{Pool: uint32(pool), Share: share})
}

// wellsOf returns each pool's well, or nil where the well is not known. The first that applies gives the wells:
// an export, names that are wells (A1, B7), or the plate map of planned pools (w1, w2).
func wellsOf(pools []string, exported map[string]cohort.Well) []*cohort.Well {
	known, wells := make([]*cohort.Well, len(pools)), make([]cohort.Well, len(pools))
	namesAreWells := len(exported) == 0 && areWells(pools)
	for j, pool := range pools {
		name, isNumbered := splitName(pool)
		well, isExported := exported[pool]
		switch {
		case isExported:
			wells[j] = well
		case !isNumbered || len(exported) > 0:
			continue
		case name.series == "w" && name.number > 0:
			at := name.number - 1
			wells[j] = cohort.Well{Plate: 1 + at/(plannedRows*plannedColumns), Row: at / plannedColumns % plannedRows, Column: at % plannedColumns}
		case namesAreWells:
			wells[j] = cohort.Well{Row: rowOf(name.series), Column: name.number - 1}
		default:
			continue
		}
		known[j] = &wells[j]
	}
	return known
}

// areWells reports whether every pool that gtpipe did not plan is named like a well of a plate of 384,
// in more than one row. P1 to P24 are more likely a series than the plate's last row.
func areWells(pools []string) bool {
	const lastColumn = 24
	rows := map[int]bool{}
	for _, pool := range pools {
		name, isNumbered := splitName(pool)
		if name.series == "w" {
			continue
		}
		if !isNumbered || rowOf(name.series) < 0 || name.number < 1 || name.number > lastColumn {
			return false
		}
		rows[rowOf(name.series)] = true
	}
	return len(rows) > 1
}

// rowOf returns the number of a row's letter, from 0, or −1.
func rowOf(letter string) int {
	if len(letter) != 1 {
		return -1
	}
	return strings.Index("ABCDEFGHIJKLMNOP", strings.ToUpper(letter))
}
