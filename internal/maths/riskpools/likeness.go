package riskpools

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// likeness says how well the Cts of pools of one size tell levels apart.
type likeness struct {
	// like[k][l] is how well level l fits a reading of level k, from 0 to 1.
	// hides[k][l] is the chance that a mate of level l keeps a pool from ruling out level k.
	like, hides [levels.Count]byLevel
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
			apart := mean[k] - mean[other]
			like := math.Exp(-min(apart*apart/(2*(sd[k]*sd[k]+sd[other]*sd[other])), 50))
			if m.NoCts {
				like = 1
			}
			l.like[k][other], l.hides[k][other] = like, like
			if other > k {
				l.hides[k][other] = 1
			}
		}
	}
	m.likenesses[size] = l
	return l
}
