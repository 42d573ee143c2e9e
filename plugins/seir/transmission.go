package seir

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// household is the number of others whom a person meets in a day. In a larger
// family, such as a dormitory, that much contact is shared among them all.
const household = 6.0

// closeness is the share of the day that two members of a family spend together.
func closeness(members []uint32) float64 { return min(1, household/float64(len(members))) }

// transmission moves a forecast through the days.
type transmission struct {
	*forecast
	// infectious is each person's expected infectiousness on the day, pressure
	// is its weighted sum over their contacts, and met says whether they had any.
	infectious, pressure []float32
	met                  []bool
}

func newTransmission(f *forecast) *transmission {
	return &transmission{f, make([]float32, f.People), make([]float32, f.People), make([]bool, f.People)}
}

// advance goes from the morning of one day to the next morning.
func (t *transmission) advance(ago int, contacts *sdk.Contacts) {
	parallel.For(t.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			t.infectious[i], t.pressure[i], t.met[i] = float32(t.course.infectious(t.belief(i))), 0, false
		}
	})
	for k, a := range contacts.A {
		b, w := contacts.B[k], t.weight(contacts, k)
		t.pressure[a] += float32(w * float64(t.infectious[b]))
		t.pressure[b] += float32(w * float64(t.infectious[a]))
		t.met[a], t.met[b] = true, true
	}
	// Older infections may be over by the round, which then says little of them.
	recent := float64(ago) <= 0.7*t.course.days
	exposure := parallel.Sum(t.families.Len(), causes, func(lo, hi int, exposure []float64) {
		for f := lo; f < hi; f++ {
			members, total := t.families.Members(f), 0.0
			for _, i := range members {
				total += float64(t.infectious[i])
			}
			share := closeness(members)
			for _, i := range members {
				caught := t.step(int(i), share*(total-float64(t.infectious[i])))
				if t.trace != nil && t.trace.person == int(i) {
					t.trace.day(t, ago, contacts, caught)
				}
				if recent {
					for c, mass := range caught {
						t.caught[i][c] += float32(mass)
						exposure[c] += mass
					}
				}
			}
		}
	})
	for c := range exposure {
		t.exposure[c] += exposure[c] / t.rates[c]
	}
}

// weight returns a contact's weight in units of the mean. It levels off,
// because however long a contact lasts it infects only once.
func (t *transmission) weight(c *sdk.Contacts, k int) float64 {
	w := 1.0
	if mean := t.learned.weights; weighted(c) && mean.events > 0 {
		w = c.Weight(k) * mean.exposure / mean.events
	}
	return w / (1 + t.rates[contact]*w)
}

// step moves one person on by a day and returns the mass that each cause infected.
func (t *transmission) step(i int, family float64) (caught [causes]float64) {
	caught[stray] = t.rates[stray]
	caught[contact] = t.rates[contact] * float64(t.pressure[i])
	if t.met[i] {
		caught[familyRecorded] = t.rates[familyRecorded] * family
	} else {
		caught[familyUnrecorded] = t.rates[familyUnrecorded] * family
	}
	force := caught[stray] + caught[contact] + caught[familyRecorded] + caught[familyUnrecorded]
	b := t.belief(i)
	s, r := float64(b[susceptible]), float64(b[recovered])
	infected := -s * math.Expm1(-force)
	b[recovered] = float32(r*(1-t.course.waning) + b.age(t.hazard))
	b[susceptible] = float32(s - infected + r*t.course.waning)
	b[firstAge] = float32(infected)
	t.unseen[i] = min(t.unseen[i]+1, float32(t.course.days))
	for c := range caught {
		caught[c] *= infected / force
	}
	return caught
}
