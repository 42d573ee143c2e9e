package simulate

import "github.com/gtpipe/gtpipe/input"

// How the people of a Community mix. These figures are assumptions.
const (
	// classShare is the share of a weekday's meetings that is between classmates.
	classShare = 0.6
	// weekendShare is the number of meetings on a Saturday or Sunday, as a share of a weekday's.
	weekendShare = 0.4
	// Sociability is uniform from 2 − mostSociable to mostSociable.
	mostSociable = 1.7
)

// acquaintance is a pair of classmates, with the chance that they meet on a weekday.
type acquaintance struct {
	a, b   uint32
	chance float32
}

// formClasses deals people into classes at random, and settles how often each pair meets.
func (c *Community) formClasses() {
	if c.config.ClassSize == 0 {
		return
	}
	c.classes = make([][]uint32, (len(c.ids)+c.config.ClassSize-1)/c.config.ClassSize)
	for place, person := range c.rng.at(forClasses, 0, 0).Perm(len(c.ids)) {
		class := place % len(c.classes)
		c.members[person].class = class
		c.classes[class] = append(c.classes[class], uint32(person))
	}
	rng := c.rng.at(forFriendships, 0, 0)
	for _, class := range c.classes {
		for k, a := range class {
			for _, b := range class[:k] {
				// An exponential weight with a mean of 1 gives everybody a few friends, whom they meet on most days.
				weight := rng.ExpFloat64() * c.members[a].sociability * c.members[b].sociability
				chance := weight * classShare * c.config.Meetings / float64(len(class)-1)
				c.classmates = append(c.classmates, acquaintance{a: a, b: b, chance: float32(min(chance, 1))})
			}
		}
	}
}

// plannedMeetings visits the pairs who would meet today if nobody stayed at home, each pair once.
func (c *Community) plannedMeetings(visit func(a, b uint32)) {
	activity := 1.0
	if !input.MondayToFriday.Has(c.today) {
		activity = weekendShare
	}
	rng := newStream(c.config.Seed)
	rng.at(forClassContacts, c.day(), 0)
	for _, pair := range c.classmates {
		if rng.Float64() < activity*float64(pair.chance) {
			visit(pair.a, pair.b)
		}
	}

	meetingsEach := activity * c.config.Meetings
	if len(c.classes) > 0 {
		meetingsEach *= 1 - classShare
	}
	// Pairs are proposed evenly, and kept with the chance sociability × sociability ÷ mostSociable².
	const proposalsPerMeeting = mostSociable * mostSociable
	c.population.pairs = proposalsPerMeeting * meetingsEach * float64(len(c.ids)) / 2
	c.population.meetOutside(rng, c.day(), func(pair contact) {
		a, b := &c.members[pair.a], &c.members[pair.b]
		areClassmates := len(c.classes) > 0 && a.class == b.class
		if !areClassmates && pair.luck*proposalsPerMeeting < a.sociability*b.sociability {
			visit(pair.a, pair.b)
		}
	})
}
