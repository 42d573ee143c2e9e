package qpcr

import (
	"regexp"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// defaultName is what instruments call a well that nobody has named.
var defaultName = regexp.MustCompile(`^Sample \d+$`)

// tested says whether reaction i measures a specimen for a target that shows infection.
func (p *run) tested(i int) bool {
	return p.wanted[i] && p.roles[i] == specimen && !p.reactions[i].Omitted && !p.reactions[i].Missing()
}

// namePools says which pool each reaction is of: by its sample's name, by its
// well, or by the well's place on the plate map.
func (p *run) namePools() error {
	var pools []string
	if p.Individual {
		p.PoolFrom = "sample"
	} else {
		pools = p.known(input.Pools)
	}
	named, placed := p.namedAndPlaced(pools)
	chosen := p.PoolFrom
	switch {
	case p.Individual:
	case p.PoolFrom == "sample" && !named && placed:
		return input.Errorf("", 0, "no sample has a name; give --pool-from well")
	case p.PoolFrom != "" && p.PoolFrom != "sample" && !placed && named:
		return input.Errorf("", 0, "the file names no wells; give --pool-from sample")
	case p.PoolFrom == "map" && pools == nil:
		return input.Errorf("", 0, "--pool-from map needs the round's pools; give them first")
	case p.PoolFrom == "" && named:
		p.PoolFrom = "sample"
	case p.PoolFrom == "":
		p.PoolFrom = "well"
	}
	p.names = make([]string, len(p.reactions))
	for i, r := range p.reactions {
		if p.names[i] = r.Well; p.PoolFrom == "sample" {
			p.names[i] = r.Sample
		}
	}
	if p.PoolFrom != "sample" && pools != nil {
		if mapped, err := p.useMap(pools, chosen); mapped || err != nil {
			return err
		}
	}
	if placed && !p.Individual {
		p.report.Notef("pools are named by %s", p.PoolFrom)
	}
	return nil
}

// namedAndPlaced says whether the specimens have names and wells. Names that
// match none of the pools count for nothing if they are the instrument's own,
// or if most wells have none.
func (p *run) namedAndPlaced(pools []string) (named, placed bool) {
	isPool := idSet(pools)
	wellOf, nameless, own, matched := map[string]string{}, map[string]bool{}, true, false
	for i, r := range p.reactions {
		if p.roles[i] != specimen {
			continue
		}
		placed, matched = placed || r.Well != "", matched || isPool[idKey(r.Sample)]
		if r.Sample == "" {
			nameless[r.Well] = true
			continue
		}
		earlier, seen := wellOf[r.Sample]
		wellOf[r.Sample], own = r.Well, own && (!seen || earlier == r.Well) && defaultName.MatchString(r.Sample)
	}
	named = len(wellOf) > 0
	if pools == nil || matched || !placed || p.PoolFrom == "sample" || !own && len(nameless) < len(wellOf) {
		return named, placed
	}
	for i := range p.reactions {
		if own && p.roles[i] == specimen {
			p.reactions[i].Sample = ""
		}
	}
	return false, true
}

// idKey is the same for spellings of an id that a typist would take for one.
func idKey(id string) string { return cellvalue.Key(cellvalue.WellName(id)) }

func idSet(lists ...[]string) map[string]bool {
	set := map[string]bool{}
	for _, id := range slices.Concat(lists...) {
		set[idKey(id)] = true
	}
	delete(set, "")
	return set
}
