// Package worklist lays pools and samples out on microplates, and writes what a
// lab needs to make the pools: a worklist and a plate map.
package worklist

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Size is the number of wells on a plate. It can serve as a flag's value.
type Size int

// The sizes of plate.
const (
	Wells96  Size = 96
	Wells384 Size = 384
)

// Rows returns 8 or 16.
func (s Size) Rows() int {
	if s == Wells384 {
		return 16
	}
	return 8
}

// Columns returns 12 or 24.
func (s Size) Columns() int { return s.Rows() * 3 / 2 }

func (s Size) String() string { return strconv.Itoa(int(s)) }

// Type names the value in help text.
func (s Size) Type() string { return "96|384" }

// Set reads "96" or "384".
func (s *Size) Set(text string) error {
	n, _ := strconv.Atoi(text)
	if Size(n) != Wells96 && Size(n) != Wells384 {
		return fmt.Errorf("a plate has 96 or 384 wells, not %s", text)
	}
	*s = Size(n)
	return nil
}

// Holds says whether a plate has the well.
func (s Size) Holds(w cellvalue.Well) bool { return w.Row < s.Rows() && w.Column < s.Columns() }

// Position is a well on one of several plates, which count from 1.
type Position struct {
	Plate int
	Well  cellvalue.Well
}

// Assign gives each distinct pool a well. Those named like wells keep them, on
// plate 1. The others fill the free wells row by row, in the order of
// input.CompareIDs but with planned pools (w1, w2…) last, so that follow-up
// pools take new wells and move no others.
func Assign(ids []string, size Size) (map[string]Position, error) {
	ids = sorted(ids)
	own := slices.DeleteFunc(slices.Clone(ids), IsPlanned)
	return fill(slices.Concat(own, ids), namedLikeWells(own), size)
}

// IsPlanned says whether a pool has a name that design gives.
func IsPlanned(id string) bool { return strings.HasPrefix(id, "w") && cellvalue.IsWhole(id[1:]) }

func sorted(ids []string) []string {
	return slices.Compact(slices.SortedFunc(slices.Values(ids), input.CompareIDs))
}

// fill puts the ids of wells into those wells, and the others into the free
// ones in the order in which they first come.
func fill(ids, wells []string, size Size) (map[string]Position, error) {
	if err := size.Set(size.String()); err != nil {
		return nil, err
	}
	positions, taken := make(map[string]Position, len(ids)), map[Position]string{}
	for _, id := range wells {
		well, _ := cellvalue.ParseWell(id)
		at := Position{1, well}
		if !size.Holds(well) {
			return nil, fmt.Errorf("%s is named like a well that a plate of %d does not have; use plates of 384", id, size)
		}
		if other, ok := taken[at]; ok {
			return nil, fmt.Errorf("%s and %s name the same well; rename one", other, id)
		}
		positions[id], taken[at] = at, id
	}
	next := 0
	for _, id := range ids {
		for ; positions[id].Plate == 0; next++ {
			n := next % int(size)
			at := Position{next/int(size) + 1, cellvalue.Well{Row: n / size.Columns(), Column: n % size.Columns()}}
			if _, ok := taken[at]; !ok {
				positions[id] = at
			}
		}
	}
	return positions, nil
}

// namedLikeWells leaves out ids that only happen to look like wells, as P1 to
// P24 do in a series that starts at P0, runs on to P25, or is the only one.
func namedLikeWells(ids []string) []string {
	var wells []string
	letters := map[string]bool{}
	for _, id := range ids {
		if _, ok := cellvalue.ParseWell(id); ok {
			wells, letters[strings.ToUpper(id[:1])] = append(wells, id), true
		} else if id != "" && cellvalue.IsWhole(id[1:]) && !cellvalue.IsWhole(id) {
			return nil
		}
	}
	if len(letters) == 1 && !letters["A"] && len(wells) > 1 {
		return nil
	}
	return wells
}
