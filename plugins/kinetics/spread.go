package kinetics

import (
	"github.com/gtpipe/gtpipe/internal/maths/families"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// The causes of an infection. The rate of stray is a daily chance. The rate of leak is the share of
// the spread that goes on although one of the two people is taken to be at home. The other rates are about
// how many people one case infects: in the whole cohort, among the case's recorded contacts,
// for each relative, and in the case's group of each grouping.
const (
	stray = iota
	community
	contact
	family
	leak
	firstGroup
	causes = firstGroup + mostGroupings
	// firstCauses is the number of causes that the denoiser kinetics knows.
	firstCauses = leak
)

const (
	// household is the number of relatives whom a person meets in a day. In a larger
	// family, such as a dormitory, that much contact is shared among them all.
	//refit:try 4 10
	household = 6
	// heaviest caps a contact's weight, in multiples of the mean weight: a long contact can infect only once.
	//refit:try 2 8
	heaviest = 4
	// maxForce caps the daily chance of infection, which is a sum of causes and could otherwise pass 1.
	maxForce = 0.5
)

// network is who can infect whom on each of the last days.
type network struct {
	*sdk.Round
	course   *course
	families families.Index
	// meetings[a] holds the contacts of a + 1 days ago. The weights make an average person's day add up to 1.
	meetings  [ages]meetings
	groupings []grouping
	// home is nil if the edition takes nobody to be at home.
	home  *homes
	rates [causes]float32
}

type meetings struct {
	a, b    []uint32
	weights []float32 // nil if all are unit
	unit    float32
}

func (m *meetings) weight(k int) float32 {
	if m.weights == nil {
		return m.unit
	}
	return m.weights[k]
}

func newNetwork(r *sdk.Round, course *course, days int) *network {
	n := &network{Round: r, course: course, families: families.New(r.People, r.Family), groupings: newGroupings(r.Groupings)}
	contacts, met := 0, 0
	for _, day := range r.Days {
		if day.Ago <= days && len(day.Contacts.A) > 0 {
			contacts, met = contacts+len(day.Contacts.A), met+1
		}
	}
	for _, day := range r.Days {
		c := &day.Contacts
		if day.Ago > days || len(c.A) == 0 {
			continue
		}
		// Where few contacts are recorded, one still counts as no more than a day's worth.
		m := meetings{a: c.A, b: c.B, unit: min(float32(r.People)*float32(met)/float32(2*contacts), 1)}
		total := 0.0
		for k := 0; k < len(c.A) && (c.Minutes != nil || c.Proximity != nil); k++ {
			total += c.Weight(k)
		}
		if total > 0 {
			m.weights = make([]float32, len(c.A))
			for k := range m.weights {
				m.weights[k] = m.unit * float32(min(c.Weight(k)*float64(len(c.A))/total, heaviest))
			}
		}
		n.meetings[day.Ago-1] = m
	}
	return n
}

func closeness(members []uint32) float32 { return min(1, household/float32(len(members))) }

func (n *network) hasRisk(i int) bool { return n.Risk != nil && n.Risk[i] >= 0 }

// retrace goes through the last days, oldest first, and works out everybody's force of infection from
// the present beliefs about the others. The last fresh days have had no force of infection before.
func (n *network) retrace(beliefs []belief, days, fresh int, after func(ago int)) {
	p := n.newPressure()
	for a := days - 1; a >= 0; a-- {
		n.press(p, beliefs, a)
		parallel.For(n.families.Len(), func(lo, hi int) {
			n.eachForce(p, lo, hi, func(i uint32, _ *[causes]float32, force float32) {
				beliefs[i].expose(a, min(force, maxForce), a < fresh)
			})
		})
		after(a + 1)
	}
}

// revise works out the forces of infection of the window again, from the present beliefs.
func (n *network) revise(beliefs []belief) { n.retrace(beliefs, window, 0, func(int) {}) }
