package score

import (
	"math"
	"slices"
)

// ranked packs a row as probability, round and truth, from the high bits down.
// Floats that are not negative order as their bits do, so one integer sort
// ranks the rows and fixes the order of every sum.
type ranked uint64

func rank(probability float32, round int, infected bool) ranked {
	const sign = 1 << 31 // −0 must tie with 0
	k := ranked(math.Float32bits(probability)&^sign)<<32 | ranked(round)<<1
	if infected {
		k |= 1
	}
	return k
}

func (k ranked) probability() float32 { return math.Float32frombits(uint32(k >> 32)) }
func (k ranked) round() int           { return int(uint32(k) >> 1) }
func (k ranked) infected() bool       { return k&1 == 1 }

// curve lowers the threshold through every distinct probability, taking equal
// ones together. It returns the corners of the ROC curve, and the AUC.
func curve(rounds []round) ([]Point, Rate) {
	rows := rankAll(rounds)
	withSick, withHealthy := countRounds(rounds)
	at := Point{Threshold: math.Nextafter32(rows[0].probability(), 2), FNR: float64(min(withSick, 1))}
	points := []Point{at}
	var sick, healthy int // flagged so far
	var wins float64
	wasFlat := false
	for len(rows) > 0 {
		at.Threshold = rows[0].probability()
		sickBefore, healthyBefore := sick, healthy
		for ; len(rows) > 0 && rows[0].probability() == at.Threshold; rows = rows[1:] {
			if r := &rounds[rows[0].round()]; rows[0].infected() {
				sick++
				at.FNR = max(0, at.FNR-1/float64(r.sick*withSick))
			} else {
				healthy++
				at.FPR = min(1, at.FPR+1/float64(r.healthy*withHealthy))
			}
		}
		wins += float64(healthy-healthyBefore) * float64(sick+sickBefore) / 2
		flat := sick == sickBefore
		if flat && wasFlat {
			points = points[:len(points)-1]
		}
		points, wasFlat = append(points, at), flat
	}
	return points, ratio(wins, sick*healthy)
}

// rankAll returns every row, the most probable first.
func rankAll(rounds []round) []ranked {
	total := 0
	for _, r := range rounds {
		total += len(r.People)
	}
	rows := make([]ranked, 0, total)
	for n, r := range rounds {
		for i, p := range r.Probability {
			rows = append(rows, rank(p, n, r.infected[i]))
		}
	}
	slices.Sort(rows)
	slices.Reverse(rows)
	return rows
}

func bestThreshold(points []Point) float32 {
	const rounding = 1e-12 // totals this close are equal but for the order of their sums
	best := points[0]
	for _, p := range points {
		if p.FPR+p.FNR < best.FPR+best.FNR-rounding {
			best = p
		}
	}
	return best.Threshold
}

// mostSuccess uses that a round is right at the thresholds above all its
// healthy people and up to its lowest infected one. The most rounds are right
// at one of those upper ends.
func mostSuccess(rounds []round) Rate {
	above, upTo := make([]float32, len(rounds)), make([]float32, len(rounds))
	for n, r := range rounds {
		above[n], upTo[n] = -1, 2
		for i, p := range r.Probability {
			if r.infected[i] {
				upTo[n] = min(upTo[n], p)
			} else {
				above[n] = max(above[n], p)
			}
		}
	}
	most := 0
	for _, threshold := range upTo {
		right := 0
		for n := range rounds {
			if above[n] < threshold && threshold <= upTo[n] {
				right++
			}
		}
		most = max(most, right)
	}
	return ratio(most, len(rounds))
}
