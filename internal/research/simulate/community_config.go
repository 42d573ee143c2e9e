package simulate

import (
	"errors"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

// CommunityConfig describes a Community. Start from DefaultCommunity.
type CommunityConfig struct {
	People int `json:"people"`
	// Start is the first day from which infections are counted, and so the day on which screening
	// should start. The first cases are infected in the RunInDays before Start.
	Start input.Day `json:"start"`
	// ClassSize is the most people in a class. With 0 there are no classes.
	ClassSize int `json:"class_size"`
	// Families says whether people share their home with others of the community.
	Families bool `json:"families"`
	// Meetings is the mean number of people whom a person meets on a weekday, if nobody is away.
	// Recorded is the share of the meetings that is reported as contacts.
	Meetings float64 `json:"meetings"`
	Recorded float64 `json:"recorded"`
	// Absent is the share of people who are away on a day. They meet only their family.
	Absent float64 `json:"absent"`

	Hazards Hazards `json:"hazards"`
	// Imports is a person's daily chance of being infected outside the community.
	Imports float64 `json:"imports"`
	// Courses is as in Config, except that an infection lasts as long as its swabs.
	Courses [][]viralcourse.Swab `json:"-"`

	// Symptoms is the share of the infected who fall ill, and Colds is a person's daily chance
	// of falling ill with something else. Whoever falls ill takes an antigen test at home.
	Symptoms float64 `json:"symptoms"`
	Colds    float64 `json:"colds"`
	// IsolationDays counts from a positive sample to the first day back, as in input.Policy.
	IsolationDays int `json:"isolation_days"`

	Seed uint64 `json:"-"`
}

// Hazards are the rates at which one fully infectious person infects others in a day.
// A susceptible person who is exposed to a hazard h is infected with the chance 1 − exp(−h).
type Hazards struct {
	// Home is the hazard to each relative, and Meeting the hazard to each person met.
	Home    float64 `json:"home"`
	Meeting float64 `json:"meeting"`
	// Class is shared among the classmates on a weekday, and Anywhere among the whole community.
	Class    float64 `json:"class"`
	Anywhere float64 `json:"anywhere"`
	// Scale multiplies the four hazards.
	Scale float64 `json:"scale"`
}

// RunInDays is the number of days before CommunityConfig.Start on which the infection spreads unscreened.
const RunInDays = 7

// firstMonday is 2026-01-12, the Monday before FirstTestDay.
const firstMonday = FirstTestDay - 1

// DefaultCommunity returns a school of 1,000. Its figures are assumptions. The hazards are set so that
// about a third are infected within the community in eight weeks, if only the ill are tested.
func DefaultCommunity() CommunityConfig {
	return CommunityConfig{
		People: 1000, Start: firstMonday, ClassSize: 25, Families: true, Meetings: 8, Recorded: 0.7, Absent: 0.1,
		Hazards: Hazards{Home: 0.12, Meeting: 0.045, Class: 0.18, Anywhere: 0.08, Scale: 1}, Imports: 0.0007,
		Symptoms: 0.4, Colds: 0.004, IsolationDays: input.DefaultPolicy().IsolationDays, Seed: 1,
	}
}

// These bounds lie far beyond real use. mostClassSize keeps the number of pairs in a class manageable.
const mostClassSize, mostMeetings, mostHazard = 500, 50, 100

// Validate names every setting that is out of range.
func (c CommunityConfig) Validate() error {
	return errors.Join(
		within("the number of people", c.People, 1, input.MaxPeople),
		within("the first day, counted from 1970,", int(c.Start), int(input.FirstDay)+RunInDays, int(input.LastDay)-maxDays),
		within("the size of a class", c.ClassSize, 0, mostClassSize),
		within("the meetings a day", c.Meetings, 0, mostMeetings),
		within("the share of meetings recorded", c.Recorded, 0, 1),
		within("the share of people absent", c.Absent, 0, 1),
		within("the hazard at home", c.Hazards.Home, 0, mostHazard),
		within("the hazard of a meeting", c.Hazards.Meeting, 0, mostHazard),
		within("the hazard in a class", c.Hazards.Class, 0, mostHazard),
		within("the hazard anywhere", c.Hazards.Anywhere, 0, mostHazard),
		within("the scale of the hazards", c.Hazards.Scale, 0, mostHazard),
		within("the daily chance of an imported infection", c.Imports, 0, 1),
		within("the share of the infected with symptoms", c.Symptoms, 0, 1),
		within("the daily chance of a cold", c.Colds, 0, 1),
		within("the days of isolation", c.IsolationDays, 1, maxDays),
	)
}
