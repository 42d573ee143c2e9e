package seir

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// The course is soft on purpose: a sharp one lets a wrong belief lock itself in.
const (
	// For a course of 14 days, the daily chance of recovery rises to
	// topHazard within a few hazardWidth of hazardMiddle. The mean is 14 days.
	hazardMiddle = 12.9
	topHazard    = 0.4
	hazardWidth  = 1.5
	// shoulder is the infectiousness just before and after the full days.
	shoulder = 0.3
)

// course is the disease as the parameters give it. Index a is age a+1.
type course struct {
	days, waning   float64
	hazard         []float64
	infectiousness []float64
}

func newCourse(p sdk.Params) course {
	c := course{days: p["course"], waning: p["waning"]}
	scale := c.days / 14
	from, to := int(p["infectious_from"]), int(p["infectious_from"]+p["infectious_days"])-1
	for age := 1; age <= int(math.Ceil(c.days+3*scale)); age++ {
		c.hazard = append(c.hazard, min(topHazard/scale, 0.9)*logistic.Sigmoid((float64(age)/scale-hazardMiddle)/hazardWidth))
		level := 0.0
		switch {
		case age >= from && age <= to:
			level = 1
		case age >= from-1 && age <= to+2:
			level = shoulder
		}
		c.infectiousness = append(c.infectiousness, level)
	}
	return c
}

func (c *course) infectious(b belief) float64 {
	sum, ages := 0.0, b.ages()
	for a, level := range c.infectiousness {
		sum += level * float64(ages[a])
	}
	return sum
}
