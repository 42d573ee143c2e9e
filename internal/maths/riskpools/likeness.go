package riskpools

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// likeness says how well the Cts of pools of one size tell levels apart.
type likeness struct {
	// like[k][l] is how well level l fits a reading of level k, from 0 to 1.
	// hides[k][l] is the chance that a mate of level l keeps a pool from ruling out level k.
	// masks[k][l] is the chance that a pool with such a mate does not even hint at level k, because the two loads together read as the mate's alone.
	like, hides, masks [levels.Count]byLevel
}

func (m *model) likeness(size int) *likeness {
	known := m.likenesses[size]
	if known != nil {
		return known
	}
	var mean, sd byLevel
	for k := range mean {
		mean[k], sd[k] = m.Channel.Reads(levels.Ct(k), size)
	}
	l := new(likeness)
	for k := range mean {
		for other := range mean {
			// The difference of two readings is normal.
			fits := func(apart float64) float64 {
				if m.NoCts {
					return 1
				}
				return math.Exp(-min(apart*apart/(2*(sd[k]*sd[k]+sd[other]*sd[other])), 50))
			}
			l.like[k][other] = fits(mean[other] - mean[k])
			l.hides[k][other] = fits(max(mean[other]-mean[k], 0))
			l.masks[k][other] = fits(math.Log2(1 + math.Exp2(mean[other]-mean[k])))
		}
	}
	m.likenesses[size] = l
	return l
}
