package simulate

import (
	"math"

	"github.com/gtpipe/gtpipe/input"
)

// How the infection of a Community spreads and shows. These figures are assumptions.
const (
	// halfInfectiousCt and halfVisibleCt are the loads at which a person is half as infectious
	// as can be, and at which an antigen test is positive half of the time.
	halfInfectiousCt, halfVisibleCt = 25.0, 29.0
	// isolatedAtHome is the share of the hazard to relatives that remains during isolation.
	isolatedAtHome = 0.3
	// runInImports multiplies the imports of the run-in, so that screening starts with an outbreak under way.
	runInImports = 3
	// Symptoms start from earliestOnset to latestOnset days after the peak of the load.
	earliestOnset, latestOnset = -1.0, 2.0
)

// saturation rises from 0 to 1 with the viral load, and is ½ at halfCt. It is a dose-response curve whose
// dose is the square root of the load, so in weak samples it halves every two cycles.
func saturation(ct, halfCt float64) float64 {
	if ct == 0 || ct >= undetectable {
		return 0
	}
	dose := math.Exp2((halfCt - ct) / 2)
	return 1 - math.Exp2(-dose)
}

// spread infects today's new cases, and returns the recorded contacts.
func (c *Community) spread() *input.Table {
	infectiousness := make([]float64, len(c.members))
	for person := range c.members {
		m := &c.members[person]
		day, infected := m.dayOfInfection(c.today)
		if infected {
			infectiousness[person] = saturation(m.course.load(day), halfInfectiousCt)
		}
	}
	hazard := make([]float64, len(c.members))
	c.exposeRelatives(infectiousness, hazard)
	c.exposeClassesAndCommunity(infectiousness, hazard)
	contacts := c.exposeContacts(infectiousness, hazard)

	imports := c.config.Imports
	if c.today < c.config.Start {
		imports *= runInImports
	}
	rng := c.rng.at(forImport, c.day(), 0)
	for person := range c.members {
		m := &c.members[person]
		imported := rng.Float64() < imports
		if m.infected != input.Undated {
			continue
		}
		m.resistance -= c.config.Hazards.Scale * hazard[person]
		if m.resistance < 0 || imported {
			m.infected = c.today
		}
		if m.resistance < 0 && c.today >= c.config.Start {
			c.caught++
		}
	}
	return contacts
}

func (c *Community) exposeRelatives(infectiousness, hazard []float64) {
	for person, strength := range infectiousness {
		if c.members[person].isolates(c.today) {
			strength *= isolatedAtHome
		}
		family := c.population.family[person]
		for relative := c.population.start[family]; relative < c.population.start[family+1]; relative++ {
			hazard[relative] += c.config.Hazards.Home * strength
		}
	}
}

// exposeClassesAndCommunity adds the spread that needs no meeting, such as through the air of a room.
func (c *Community) exposeClassesAndCommunity(infectiousness, hazard []float64) {
	inClass := len(c.classes) > 0 && input.MondayToFriday.Has(c.today)
	byClass, total := make([]float64, len(c.classes)), 0.0
	for person, strength := range infectiousness {
		if !c.isOut(uint32(person)) {
			continue
		}
		total += strength
		if inClass {
			byClass[c.members[person].class] += strength
		}
	}
	for person := range c.members {
		if !c.isOut(uint32(person)) {
			continue
		}
		hazard[person] += c.config.Hazards.Anywhere * total / float64(len(c.members))
		if inClass {
			class := c.members[person].class
			hazard[person] += c.config.Hazards.Class * byClass[class] / float64(len(c.classes[class]))
		}
	}
}

// exposeContacts holds today's meetings between people who are not at home, and returns the recorded ones.
func (c *Community) exposeContacts(infectiousness, hazard []float64) *input.Table {
	const notGiven = -1 // as a column of an input.Table has it
	record := newContactRecord(c.ids, int(c.config.Recorded*c.config.Meetings*float64(len(c.ids))/2))
	rng := c.rng.at(forLoss, c.day(), 0)
	c.plannedMeetings(func(a, b uint32) {
		recorded := rng.Float64() < c.config.Recorded // drawn first, so that an isolation leaves the luck of other meetings alone
		if !c.isOut(a) || !c.isOut(b) {
			return
		}
		hazard[a] += c.config.Hazards.Meeting * infectiousness[b]
		hazard[b] += c.config.Hazards.Meeting * infectiousness[a]
		if recorded {
			record.add(c.today, contact{a: a, b: b, minutes: notGiven, proximity: notGiven})
		}
	})
	record.table.Line = make([]int32, record.table.Len())
	return &record.table
}

// testAtHome gives an antigen test to everybody who falls ill today and is not isolating already.
func (c *Community) testAtHome() (*input.Table, error) {
	falsePositive := input.DefaultPolicy().AntigenFalsePositive
	tests, colds := newBuilder(input.Status), newStream(c.config.Seed).at(forColds, c.day(), 0)
	for person, id := range c.ids {
		m := &c.members[person]
		hasCold := colds.Float64() < c.config.Colds
		day, infected := m.dayOfInfection(c.today)
		hasSymptoms := infected && day == m.onset
		if !hasCold && !hasSymptoms || m.isolates(c.today) {
			continue
		}
		chance := max(saturation(c.swab(person, c.today), halfVisibleCt), falsePositive)
		address := c.day()
		if hasSymptoms {
			address = math.MinInt32 // the test of an infection has the same luck on whichever date the illness starts
		}
		positive := c.rng.at(forHomeTests, address, uint64(person)).Float64() < chance
		if positive {
			c.isolate(m, c.today, c.today+1)
		}
		err := tests.Add(input.Row{Date: c.today, Person: id, Result: resultOf(positive), Detail: input.Detail{Test: input.Antigen}})
		if err != nil {
			return nil, err
		}
	}
	return tests.Table(), nil
}
