package levels

import "slices"

// earliest is the Ct, on the standard scale, before which no real sample reads.
const earliest = 6

// absurd reports whether pool j has a Ct that no sample could give it.
func (p *Problem) absurd(j int) bool {
	if !p.Positive[j] || p.Ct[j] == 0 {
		return false
	}
	ct := float64(p.Ct[j]) - p.Assay.Offset()
	return ct-p.Assay.Shift(len(p.pool(j))) < earliest || ct > OneCopy+10
}

func (p *Problem) read(j int) reading {
	switch given, isPlain := p.Plain[j]; {
	case isPlain:
		return reading{kind: plain, clean: given[0], infected: given[1]}
	case !p.Positive[j] && p.Ct[j] > 0:
		return reading{kind: measured, ct: float64(p.Ct[j]) - p.Assay.Offset(), beyond: true}
	case !p.Positive[j]:
		return reading{kind: negative}
	case p.absurd(j):
		// It may be a slip of the hand, or an artefact of the baseline in a clean well.
		return reading{kind: plain, clean: 0.02, infected: 1}
	case p.Ct[j] == 0:
		return reading{kind: positive}
	}
	return reading{kind: measured, ct: float64(p.Ct[j]) - p.Assay.Offset()}
}

// replicated returns other readings for pools that hold the same samples, if any is
// not negative: that one gets them all, and the rest say nothing. Apart, each would
// take the others' messages for fresh evidence, until one member seemed certain.
func (p *Problem) replicated() map[int]reading {
	type ends struct{ first, last, size uint32 }
	endsOf := func(j int) ends {
		return ends{p.Members[p.Start[j]], p.Members[p.Start[j+1]-1], p.Start[j+1] - p.Start[j]}
	}
	alike, merged := map[ends][]int{}, map[int]reading{}
	for _, positive := range []bool{true, false} {
		for j, is := range p.Positive {
			if key := endsOf(j); is == positive && key.size > 1 {
				if at := slices.IndexFunc(alike[key], func(k int) bool { return slices.Equal(p.pool(k), p.pool(j)) }); at >= 0 {
					first := alike[key][at]
					all, known := merged[first]
					if !known {
						all = p.read(first)
					}
					all.replicates = append(all.replicates, p.read(j))
					merged[first], merged[j] = all, reading{kind: plain, clean: 1, infected: 1}
				} else if positive {
					alike[key] = append(alike[key], j)
				}
			}
		}
	}
	return merged
}

// reading returns what pool j says, with its replicates.
func (s *Solver) reading(j int) reading {
	if at := s.loudAt[j]; at >= 0 {
		return s.loud[at].reading
	}
	return reading{kind: negative}
}
