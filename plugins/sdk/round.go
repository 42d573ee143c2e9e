package sdk

// MaxDays is how far before a round its side information reaches at most.
const MaxDays = 90

// Round is the side information for one date. People are numbered from 0 in
// the byte order of their ids; the ids themselves are never sent.
type Round struct {
	// People is the size of the cohort so far, tested today or not.
	People int
	// Family numbers each person's family from 0 in order of first member,
	// with −1 for none. It is nil when nobody has one.
	Family []int32
	// Risk is each person's given prior, negative for none. It is nil when
	// nobody has one.
	Risk []float32
	// Groupings holds the ways in which the list of people groups the cohort, such as
	// by class and by bus, in byte order of their names. A grouping that is sent as
	// Family is not among them.
	Groupings []Grouping
	// Days holds the earlier days that have contacts, individual tests or people at
	// home, oldest first. Samples are taken in the morning, so today's contacts are
	// not among them, and today's individual tests are in the pseudodata.
	Days []Day
	// HomeTests lists today's home tests. Their results are in the pseudodata too, so a
	// denoiser must not count the results again. The lists add who had cause to take a test.
	HomeTests HomeTests
	// Elapsed is the number of days since the round that State comes from, or
	// 0 when there is no state. It may be far more than MaxDays.
	Elapsed int
	State   State
	// FalsePositive and FalseNegative are the error rates of a test.
	FalsePositive, FalseNegative float64
	// HomeFalsePositive and HomeFalseNegative are the error rates of a home test.
	HomeFalsePositive, HomeFalseNegative float64
	// Params has a value for every declared parameter.
	Params Params
}

// Day is what happened on one day before a round.
type Day struct {
	// Ago is 1 for the day before the round.
	Ago      int
	Contacts Contacts
	// Positive and Negative list the people with such an individual result.
	// Results that an earlier round has seen are not sent again.
	Positive, Negative []uint32
	// HomeTests is like Positive and Negative, for a denoiser that asks for home tests.
	HomeTests HomeTests
	// AtHome lists, in order, the people who were at home all day, going by their
	// positive individual tests and by what a coordinator has recorded.
	AtHome []uint32
}

// HomeTests lists, in order, the people with each result of an antigen test on one day.
type HomeTests struct {
	Positive, Negative []uint32
}

// Grouping is one column of groups in the list of people.
type Grouping struct {
	// Name is the column's name, such as "class". The names of the groups are never sent.
	Name string
	// Group numbers each person's group from 0 in order of first member, with −1 for none.
	// Somebody who has left the cohort, or has yet to join, is in no group.
	Group []int32
}

// Contacts lists meetings column by column, with A[k] < B[k], sorted by A and
// then B. A pair may meet more than once in a day. Minutes and Proximity are
// nil when no contact of the day gives them, which reads as all 1; otherwise a
// value that was not given is the day's mean.
type Contacts struct {
	A, B               []uint32
	Minutes, Proximity []float32
}

// Weight returns duration times proximity for contact k, in the user's units.
func (c *Contacts) Weight(k int) float64 {
	w := 1.0
	if c.Minutes != nil {
		w = float64(c.Minutes[k])
	}
	if c.Proximity != nil {
		w *= float64(c.Proximity[k])
	}
	return w
}

// State is what a denoiser carries from one round to the next, through the
// log. It is numbers, not bytes, so that the host can follow people as the
// cohort grows, and an auditor on another CPU can compare it within a
// tolerance. Every value handed to the host must be finite, and none may jump
// when the inputs change in the last bit.
type State struct {
	// Width is the number of values per person: person i has
	// PerPerson[i*Width : (i+1)*Width].
	Width     int
	PerPerson []float32
	// Joined, set by the host, lists in order the people who are new since the
	// state was made. Their values are 0.
	Joined []uint32
	// Shared holds values that belong to the whole cohort.
	Shared []float64
}

// Of returns the values of person i.
func (s State) Of(i int) []float32 { return s.PerPerson[i*s.Width : (i+1)*s.Width] }
