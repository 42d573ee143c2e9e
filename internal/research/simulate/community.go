package simulate

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gtpipe/gtpipe/input"
)

// Community is a school or workplace in which an infection spreads one day at a time. A day goes like this:
//
//	present := community.Present()   // the morning: sample some of them, and test the samples in community.QPCR
//	community.SendHome(found, community.Today(), community.Today()+1)
//	evening, err := community.Step() // the infection spreads, the ill test at home, and Today moves on
//
// Every random number is addressed by the seed, the day and the person, and none depends on who was
// sent home. So two communities with one config have the same people, meetings, imports and luck,
// and differ only by whom the caller sends home. Nobody is infected twice.
//
// A Community is not safe for concurrent use.
type Community struct {
	config     CommunityConfig
	population *population
	ids        []string
	byID       map[string]int
	members    []member
	// classes lists the members of each class.
	classes [][]uint32
	// classmates lists every pair of classmates, with the pair's chance of meeting on a weekday.
	classmates []acquaintance
	today      input.Day
	caught     int
	rng        stream
}

// member is one person of a Community.
type member struct {
	// class is an index into Community.classes, if there are classes.
	class int
	// sociability multiplies the chance of each of the person's meetings. Its mean is 1.
	sociability float64
	// resistance is the hazard that the person can still take before being infected. Drawing it
	// beforehand from an exponential distribution is Sellke's construction of an epidemic.
	resistance float64
	// course is what an infection of the person would be like, and onset the day of that
	// infection on which the person would fall ill, or 0 for never.
	course course
	onset  int

	// infected is the date of the infection, or Undated.
	infected input.Day
	// The person stays at home from homeFrom until the day before homeUntil. Both are Undated until the person is found.
	homeFrom, homeUntil input.Day
	// absent says that the person is away today.
	absent bool
}

// Evening is what a coordinator hears at the end of a day. Either table may have no rows.
type Evening struct {
	Date input.Day
	// Contacts holds the day's recorded meetings, without durations.
	Contacts *input.Table
	// HomeTests holds the day's antigen tests, positive and negative. Whoever tested
	// positive stays at home from the next day, without a call of SendHome.
	HomeTests *input.Table
}

// Positive returns the people whose home test was positive.
func (e Evening) Positive() (people []string) {
	for row := range e.HomeTests.Rows() {
		if row.Result == input.Positive {
			people = append(people, row.Person)
		}
	}
	return people
}

// NewCommunity returns a community on the morning of its first day, which is RunInDays before config.Start.
func NewCommunity(config CommunityConfig) (*Community, error) {
	err := config.Validate()
	if err != nil {
		return nil, err
	}
	familySize := func(stream) int { return 1 }
	if config.Families {
		familySize = relativesInCommunity
	}
	c := &Community{
		config: config, population: newPopulation(config.People, 0, familySize, config.Seed), today: config.Start - RunInDays,
		byID: make(map[string]int, config.People), members: make([]member, config.People), rng: newStream(config.Seed),
	}
	c.ids = c.population.ids()
	for person, id := range c.ids {
		c.byID[id] = person
		c.members[person] = c.drawMember(person)
	}
	c.formClasses()
	c.drawAbsences()
	return c, nil
}

// relativesInCommunity draws how many of one family are in the community: 1 to 4, with the chances 0.4, 0.3, 0.2 and 0.1.
func relativesInCommunity(rng stream) int {
	return [...]int{1, 1, 1, 1, 2, 2, 2, 3, 3, 4}[rng.IntN(10)]
}

func (c *Community) drawMember(person int) member {
	rng := c.rng.at(forTraits, 0, uint64(person))
	m := member{sociability: rng.between(2-mostSociable, mostSociable), resistance: rng.ExpFloat64()}
	fallsIll, daysAfterPeak := rng.Float64() < c.config.Symptoms, rng.between(earliestOnset, latestOnset)
	m.course = drawCourse(rng, c.config.Courses)
	if fallsIll {
		m.onset = max(1, int(math.Round(m.course.peakDay+daysAfterPeak)))
	}
	return m
}

// Today returns the date of the day that Step will play next.
func (c *Community) Today() input.Day { return c.today }

// IDs returns everyone's id, family by family. The caller must not change them.
func (c *Community) IDs() []string { return c.ids }

// People returns everyone, with their family and with the group "class" if the community has those.
func (c *Community) People() (*input.Table, error) {
	b := newBuilder(input.People)
	for person, id := range c.ids {
		row := input.Row{Person: id}
		if c.config.Families {
			row.Group = c.population.familyID(person)
		}
		var err error
		if len(c.classes) > 0 {
			row.Groups, err = input.NewGroups(map[string]string{ClassGroup: "c" + strconv.Itoa(c.members[person].class+1)})
		}
		if err == nil {
			err = b.Add(row)
		}
		if err != nil {
			return nil, err
		}
	}
	return b.Table(), nil
}

// ClassGroup is the name of the group that holds a person's class.
const ClassGroup = "class"

// Present returns the people who are neither absent nor isolating today. The list is not nil, even if it is empty.
func (c *Community) Present() []string {
	present := make([]string, 0, len(c.ids))
	for person, id := range c.ids {
		if c.isOut(uint32(person)) {
			present = append(present, id)
		}
	}
	return present
}

// isOut reports whether a person leaves home today.
func (c *Community) isOut(person uint32) bool {
	m := &c.members[person]
	return !m.absent && !m.isolates(c.today)
}

func (m *member) isolates(date input.Day) bool { return m.homeFrom <= date && date < m.homeUntil }

// SendHome isolates people whose sample of a date was positive. They stay at home from the
// date from, which must not be past, and are back IsolationDays after the sample.
func (c *Community) SendHome(people []string, sample, from input.Day) error {
	if from < c.today {
		return fmt.Errorf("nobody can be sent home from %s, since it is %s already", from, c.today)
	}
	for _, id := range people {
		_, known := c.byID[id]
		if !known {
			return fmt.Errorf("%q cannot be sent home, since the community has no such person", id)
		}
	}
	for _, id := range people {
		c.isolate(&c.members[c.byID[id]], sample, from)
	}
	return nil
}

// isolate starts an isolation, or widens the isolation that is under way or about to start.
func (c *Community) isolate(m *member, sample, from input.Day) {
	if m.homeUntil < from || from < m.homeFrom {
		m.homeFrom = from
	}
	m.homeUntil = max(m.homeUntil, sample+input.Day(c.config.IsolationDays))
}

// InfectedBefore reports whether a person was infected before a date, which must not be after today.
func (c *Community) InfectedBefore(id string, date input.Day) bool {
	person, known := c.byID[id]
	return known && c.members[person].infected != input.Undated && c.members[person].infected < date
}

// WasFound reports whether a person has ever been sent home, or had a positive home test.
func (c *Community) WasFound(id string) bool {
	person, known := c.byID[id]
	return known && c.members[person].homeFrom != input.Undated
}

// Caught returns the number of people who were infected by somebody of the community, from config.Start until yesterday.
func (c *Community) Caught() int { return c.caught }

// Loads returns the Ct of each sample that has virus on a date, by id. The date must not be after today.
func (c *Community) Loads(date input.Day) map[string]float64 {
	loads := map[string]float64{}
	for person, id := range c.ids {
		ct := c.swab(person, date)
		if ct > 0 {
			loads[id] = ct
		}
	}
	return loads
}

// swab returns the Ct of a person's sample on a date, or 0. The luck of a swab goes with the
// day of the infection, so an infection that screening delays is otherwise the same.
func (c *Community) swab(person int, date input.Day) float64 {
	m := &c.members[person]
	day, infected := m.dayOfInfection(date)
	if !infected {
		return 0
	}
	return m.course.swab(c.rng.at(forSwabs, day, uint64(person)), day)
}

// dayOfInfection returns the days since a person's infection, and whether the infection is under way.
func (m *member) dayOfInfection(date input.Day) (day int, infected bool) {
	day = int(date - m.infected)
	return day, m.infected != input.Undated && day >= 1 && (day <= paperLength || len(m.course.measured) > 0)
}

// QPCR returns a lab that reads the community's samples as an instrument would, on any date up to today.
func (c *Community) QPCR(assay Assay) (*Lab, error) {
	return &Lab{assay: assay, loads: c.Loads}, assay.Validate()
}

// Step plays the rest of today, and moves on to the next morning.
func (c *Community) Step() (Evening, error) {
	contacts := c.spread()
	homeTests, err := c.testAtHome()
	evening := Evening{Date: c.today, Contacts: contacts, HomeTests: homeTests}
	c.today++
	c.drawAbsences()
	return evening, err
}

// day returns today's address in the random streams.
func (c *Community) day() int { return int(c.today - c.config.Start) }

func (c *Community) drawAbsences() {
	rng := c.rng.at(forAbsences, c.day(), 0)
	for person := range c.members {
		c.members[person].absent = rng.Float64() < c.config.Absent
	}
}
