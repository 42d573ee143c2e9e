// Package sdk is what the author of a denoiser imports.
//
// A denoiser turns side information into each person's prior, and the
// decoder's pseudodata (v, Δ) into x̂, the probability that the person is
// positive. It must be pure: what it returns may depend only on what it was
// handed, never on the clock, map order, goroutine order or an earlier call.
package sdk

// Denoiser describes a denoiser and opens its rounds.
type Denoiser struct {
	// Name is lower-case letters, digits, "-" and "_". Version changes whenever
	// the numbers do. Summary is one line.
	Name, Version, Summary string
	// Params declares what --param may set.
	Params []Param
	// Uses lists the side information to send. Whatever is left out cannot
	// cause a round to be decoded again.
	Uses Uses
	// ContactDays, if set, asks for at least so many days of contacts before
	// each round. Otherwise contacts reach back to the previous round.
	ContactDays func(Params) int
	// StateFormat names the layout of the carried State. State is handed only
	// to a denoiser with the Name and StateFormat of the one that made it.
	StateFormat string
	// Open prepares one round. The Model may keep the Round.
	Open func(*Round) (*Model, error)
}

// Uses selects side information.
type Uses struct {
	Families, Risk, Contacts, Tests bool
	// Levels asks for Pseudodata.Evidence.
	Levels bool
	// Groups asks for Round.Groupings, and AtHome for Day.AtHome.
	Groups, AtHome bool
	// HomeTests asks for the home tests apart from the PCRs, and with their negative results:
	// Day.HomeTests, Round.HomeTests and their error rates. Day.Positive then holds only PCRs.
	HomeTests bool
	// Everyone asks for all members on the list of people. Otherwise a round has
	// only the people who have been in a pool, a contact or an individual test.
	Everyone bool
}

// Names lists what is selected, as denoiser.proto names it after "uses_".
func (u Uses) Names() []string {
	selected := []bool{u.Families, u.Risk, u.Contacts, u.Tests, u.Levels, u.Groups, u.AtHome, u.HomeTests, u.Everyone}
	names := []string{}
	for k, name := range []string{"families", "risk", "contacts", "tests", "levels", "groups", "at_home", "home_tests", "everyone"} {
		if selected[k] {
			names = append(names, name)
		}
	}
	return names
}

// Model is a denoiser's view of one round. Its functions are called one at a
// time, in any order and any number of times.
type Model struct {
	// Prior is each person's probability of being positive before the pools.
	Prior []float32
	// Shape is optional. A decoder with levels weighs the Cts by it, so that
	// (v, Δ) is all that Denoise needs of them.
	Shape Shape
	// Denoise fills xhat, which has one element per person, and returns the
	// parameters that it fitted, if any.
	Denoise func(in Pseudodata, xhat []float32) []Fitted
	// Finish is optional. It is given the pseudodata of the reported iterate,
	// with the parameters that Denoise fitted to it.
	Finish func(in Pseudodata) Outcome
	// Explain is optional. It says what a person's prior is made of.
	Explain func(person int) []Reason
	// Outlook is optional. It is called only for a plan on a budget.
	Outlook func() Outlook
}

// Pseudodata is the evidence of a round's tests: V[i] acts as x[i] plus
// Gaussian noise of variance Delta[i]. All values are finite and Delta is above 0.
type Pseudodata struct {
	V, Delta []float32
	// Fitted is what the previous iteration fitted, to start a search from.
	// It is empty in the first iteration.
	Fitted []Fitted
	// Evidence is what ByLevel reads.
	Evidence []float32
}

// LLR returns log f(v | positive) − log f(v | negative) = (v − ½)/Δ for person
// i. It is 0 for someone who was not tested.
func (p Pseudodata) LLR(i int) float64 {
	return (float64(p.V[i]) - 0.5) / float64(p.Delta[i])
}

// Previous returns the named parameter of p.Fitted, or fallback without it.
func (p Pseudodata) Previous(name string, fallback float64) float64 {
	for _, f := range p.Fitted {
		if f.Name == name {
			return f.Value
		}
	}
	return fallback
}

// Fitted is a parameter that a denoiser estimated. It is logged.
type Fitted struct {
	Name  string
	Value float64
}

// Outcome is what a denoiser keeps and says at the end of a round.
type Outcome struct {
	State State
	// Warnings go into the decision, for the operator to read.
	Warnings []string
}

// Reason is one part of a person's prior.
type Reason struct {
	// Kind is a short word, such as "history", "contact", "family", "risk" or
	// "background". Text is a phrase in plain words that names nobody.
	Kind, Text string
	// Probability is how much of the prior is due to this reason.
	Probability float64
	// Others are the people concerned, and Ago is how many days before the
	// round it happened; 0 if it has no one day.
	Others []int
	Ago    int
}
