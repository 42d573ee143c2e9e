package levels

import "slices"

// Kind is a kind of mishap at the bench.
type Kind int

// The kinds of mishap. The rate of Lost and Misplaced is per transfer of a sample into a
// pool. The rate of Splash is per well with virus. The other rates are per well.
const (
	// Lost is a transfer that goes nowhere, or to a well far away.
	Lost Kind = iota
	// Misplaced is a transfer that goes into a neighbouring well.
	Misplaced
	// Splash is a droplet that goes from one well into a neighbouring well.
	Splash
	// Contaminated is a well that gets virus from none of the round's samples.
	Contaminated
	// Swapped is a well whose result is exchanged with that of a neighbouring well.
	Swapped
	// Late is a clean well that amplifies near the limit of detection, from a stray copy or a primer dimer.
	Late
	// Failed is a reaction that does not amplify although it holds virus.
	// Its rate follows from the assay, and is not learned.
	Failed
)

// LearnedKinds is the number of kinds whose rates are learned: all that come before Failed.
const LearnedKinds = Failed

var kindNames = [...]string{"lost", "misplaced", "splash", "contaminated", "swapped", "late", "failed"}

// String returns the name by which a log knows the kind.
func (k Kind) String() string { return kindNames[k] }

// LearnedKind returns the kind that has a name, if the kind's rate is learned.
func LearnedKind(name string) (kind Kind, ok bool) {
	at := slices.Index(kindNames[:LearnedKinds], name)
	return Kind(at), at >= 0
}

// Rates has the rate of each kind of mishap.
type Rates [LearnedKinds]float64

// The rates of a lab of which nothing is known. They are cautious guesses and not measurements, and matter
// only until a lab's own rounds outweigh them. A release's values cannot change, because its logs must replay.
const (
	usualLost         = 0.003  //refit:try 0.001 0.01
	usualMisplaced    = 0.003  //refit:try 0.001 0.01
	usualSplash       = 0.01   //refit:try 0.003 0.03
	usualContaminated = 0.003  //refit:try 0.001 0.01
	usualSwapped      = 0.0005 //refit:try 0.0001 0.002
	usualLate         = 0.001  //refit:try 0.0003 0.004
)

// UsualRates returns the rates from which a lab's rates are learned.
func UsualRates() Rates {
	return Rates{Lost: usualLost, Misplaced: usualMisplaced, Splash: usualSplash, Contaminated: usualContaminated, Swapped: usualSwapped, Late: usualLate}
}

// Tally counts the mishaps of one kind. Both numbers are expectations, and so need not be whole.
type Tally struct {
	// Events is the number of mishaps. Chances is the number of transfers or wells in which a mishap would have shown.
	Events, Chances float64
}

// Tallies has a tally for each kind of mishap. No result can tell a lost transfer from
// a failed reaction, so the tally of Lost counts every sample that is missing for either reason.
type Tallies [LearnedKinds]Tally

const (
	// The usual rate of a kind weighs as much as this many of the lab's own mishaps.
	// With 1, the prior on the rate is exponential, which assumes the least about a rate of known mean.
	usualEvents = 1.0
	// mishapMemory is the share of a tally that is kept from one round to the next.
	// A round then has half its weight after 23 more rounds, which is about a term.
	mishapMemory = 0.97 //refit:try 0.85 1
	// highestRate keeps the mishaps of one transfer or well from adding up to more than 1.
	highestRate = 0.2
	// At least this share of the missing samples is put down to lost transfers, however often the assay is said to fail.
	leastLostShare = 0.1
)

// Rate returns the posterior mean of a kind's rate, (events + 1) / (chances + 1 / usual rate).
// failure is the rate at which the assay's reactions are said to fail, and is part of the usual rate of Lost.
func (t Tally) Rate(kind Kind, failure float64) float64 {
	usual := UsualRates()[kind]
	if kind == Lost {
		usual += failure
	}
	return (t.Events + usualEvents) / (t.Chances + usualEvents/usual)
}

// rates returns the rates of the model, in which a failed reaction is not a lost transfer.
func (t Tallies) rates(failure float64) (rates Rates) {
	for kind := range LearnedKinds {
		rates[kind] = min(t[kind].Rate(kind, failure), highestRate)
	}
	rates[Lost] = max(rates[Lost]-failure, leastLostShare*rates[Lost])
	return rates
}

// plus returns the sum of t and weight times other.
func (t Tallies) plus(weight float64, other Tallies) Tallies {
	for kind := range t {
		t[kind].Events += weight * other[kind].Events
		t[kind].Chances += weight * other[kind].Chances
	}
	return t
}

// Bench says where a round's pools stood. A Problem with a Bench is solved with mishaps in the model.
type Bench struct {
	// Neighbours has an entry for each of the Problem's first tests, which are the pools.
	// The tests after them are people's own tests, whose results the lab has reported one by one.
	Neighbours [][]Neighbour
}

// Neighbour is a pool next to another pool.
type Neighbour struct {
	Pool uint32
	// Share is the chance that a sample, droplet or result which strays from the other pool ends
	// up in this one. The share is the same in both directions. A pool's shares add up to at most 1.
	Share float32
}

// WithMishaps returns the channel at a bench whose mishaps have been tallied.
func (c Channel) WithMishaps(tallies Tallies) Channel {
	c.rates = tallies.rates(c.assay.Failure)
	c.lateRate = c.rates[Late]
	return c
}

// ownTestFailures is how often a person's own PCR fails unnoticed, relative to a pool's reaction. The lab
// looks at the internal control of each such result before reporting it, and a pool's control passes if any
// member's sample is sound. The factor is a policy, not a measurement: a person's own test outranks the pools.
const ownTestFailures = 0.1

// forOwnTests returns the channel of the results that the lab reports one by one. No mishap of the pools' bench touches them.
func (c *Channel) forOwnTests() Channel {
	own := NewChannel(c.assay)
	own.limit, own.scatter = c.limit, c.scatter
	own.assay.Failure *= ownTestFailures
	return own
}

// onBench reports whether test j is a pool to which mishaps can happen.
func (p *Problem) onBench(j int) bool { return p.Bench != nil && j < len(p.Bench.Neighbours) }

// isOwnTest reports whether test j is a person's own test in a Problem with a Bench.
func (p *Problem) isOwnTest(j int) bool { return p.Bench != nil && j >= len(p.Bench.Neighbours) }
