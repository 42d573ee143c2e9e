package qpcr

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

var plateNumber = regexp.MustCompile(`(?i)(?:^|(?:pools|plate)[ _-]*)(\d{1,3})(?:$|\D)`)

// mapping is the pools that a run's wells have on the plate map of one size.
type mapping struct {
	size  worklist.Size
	names []string
	// found are the pools whose wells the run has, and others counts its other wells.
	found  map[string]bool
	others int
	// whole says that no pool of those plates is lacking.
	whole bool
	// unnumbered says that the map has several plates, and the run does not say which.
	unnumbered bool
}

// useMap names the reactions by the plate map that design writes, unless the
// pools are named by their wells. chosen is the user's PoolFrom.
func (p *run) useMap(pools []string, chosen string) (bool, error) {
	isPool, direct, large := idSet(pools), false, false
	for i, r := range p.reactions {
		well, _ := wellOn(r.Well, worklist.Wells96)
		direct, large = direct || p.tested(i) && isPool[idKey(r.Well)], large || !worklist.Wells96.Holds(well)
	}
	m := p.mapping(pools, worklist.Wells96)
	if large {
		if wide := p.mapping(pools, worklist.Wells384); len(wide.found) >= len(m.found) {
			m = wide
		}
	}
	moved := false
	for i, name := range m.names {
		moved = moved || name != "" && idKey(name) != idKey(p.reactions[i].Well)
	}
	planned := slices.ContainsFunc(pools, worklist.IsPlanned)
	switch {
	case chosen == "map":
	case direct && (chosen == "well" && !planned || !moved):
		return false, nil
	case direct && !planned && m.whole:
		return false, input.Errorf("", 0, "the pools' names may be wells, or the pools may lie as on the plate map; give --pool-from well or --pool-from map")
	case !planned && (direct || !m.whole || m.others > 0):
		return false, nil // the lab has its own map
	case !planned:
		p.report.Warnf(warning.GuessedPlateMap, warning.Subjects{},
			"the wells have no names, and are taken to hold the pools row by row in order of id; if they do not, name the samples")
	}
	if err := p.checkMapping(m, pools); err != nil {
		return false, err
	}
	p.names, p.PoolFrom = m.names, "map"
	p.report.Notef("pools are found by their wells on the plate map for %d wells", m.size)
	return true, nil
}

// wellOn also reads a number, counted row by row.
func wellOn(name string, size worklist.Size) (cellvalue.Well, bool) {
	if n, err := strconv.Atoi(name); err == nil && n > 0 {
		return cellvalue.Well{Row: (n - 1) / size.Columns(), Column: (n - 1) % size.Columns()}, true
	}
	return cellvalue.ParseWell(name)
}

func (p *run) mapping(pools []string, size worklist.Size) mapping {
	m := mapping{size: size, names: make([]string, len(p.reactions)), found: map[string]bool{}}
	positions, _ := worklist.Assign(pools, size) // none, if the pools do not fit this size
	poolAt, plates := map[worklist.Position]string{}, 1
	for pool, at := range positions {
		poolAt[at], plates = pool, max(plates, at.Plate)
	}
	numbers, others := map[int]string{}, map[site]bool{}
	for i := range p.reactions {
		r := &p.reactions[i]
		well, ok := wellOn(r.Well, size)
		if !ok || !p.tested(i) {
			continue
		}
		number := 1
		if plates > 1 {
			number = p.numberOf(r.Plate)
		}
		if plate, seen := numbers[number]; number == 0 || seen && plate != r.Plate {
			m.unnumbered = true
		}
		numbers[number] = r.Plate
		if m.names[i] = poolAt[worklist.Position{Plate: number, Well: well}]; m.names[i] == "" {
			others[r.site()] = true
		} else {
			m.found[m.names[i]] = true
		}
	}
	m.others, m.whole = len(others), len(m.found) > 0
	for pool, at := range positions {
		if _, inRun := numbers[at.Plate]; inRun && !m.found[pool] {
			m.whole = false
		}
	}
	return m
}

func (p *run) numberOf(plate string) int {
	for _, name := range []string{plate, " " + p.File} {
		if match := plateNumber.FindStringSubmatch(name); match != nil {
			n, _ := strconv.Atoi(match[1])
			return n
		}
	}
	return 0
}

// checkMapping refuses wells that may have been filled in another way, and a
// plate that may be either the round's first or its follow-up.
func (p *run) checkMapping(m mapping, pools []string) error {
	const remedy = "name the samples in the instrument"
	answered := idSet(p.known(input.Results))
	var again, fresh []string
	for pool := range m.found {
		if answered[idKey(pool)] {
			again = append(again, pool)
		} else {
			fresh = append(fresh, pool)
		}
	}
	waiting := slices.ContainsFunc(pools, func(pool string) bool { return !answered[idKey(pool)] })
	switch {
	case m.unnumbered:
		return input.Errorf("", 0, "the wells have no names, and it is not clear which plate of the map they are on; put pools-1, pools-2… into the file's name or a plate column, or %s", remedy)
	case len(m.found) == 0, !m.whole && m.others > mostStrays:
		return input.Errorf("", 0, "the wells have no names, and are not those of the round's plate map; %s", remedy)
	case again != nil && fresh != nil:
		return input.Errorf("", 0, "the wells have no names, and are those of pools that have a result (%s) and of others that have none (%s); omit the empty wells, or %s",
			phrase.IDs(again), phrase.IDs(fresh), remedy)
	case again != nil && waiting && !m.whole && len(again) < len(answered) && p.PoolFrom != "map":
		return input.Errorf("", 0, "the wells have no names, and on the plate map hold pools that have a result (%s), not those that await one; to correct these give --pool-from map, or %s",
			phrase.IDs(again), remedy)
	}
	return nil
}
