package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// addLoads says what the Cts show of the person.
func (e *explainer) addLoads() {
	e.Estimate = e.decision.Estimates()[e.Person]
	if e.Call == calls.Untested {
		return
	}
	concern := e.decision.GetLoads().GetConcern()
	if concern != nil {
		e.Concern = &concern[e.index]
	}
	reason := strings.Join(e.reasons(e.round.ChannelAfter(e.decision.Decision)), "; ")
	if reason != "" {
		e.Reason = strings.ToUpper(reason[:1]) + reason[1:] + "."
	}
}

// sortedTests holds a person's tests, sorted by what they show of a sample of some Ct.
type sortedTests struct {
	// fit read as the sample would. stronger read earlier, and weaker later.
	fit, stronger, weaker []uint32
	// positive and negative have no Ct.
	positive, negative []uint32
}

// sortTests sorts the person's tests. A reading fits if it is within slack cycles of what a sample of this Ct would give.
func (e *explainer) sortTests(ct, slack float64) (tests sortedTests) {
	p := &e.round.Problem
	for _, j := range e.used {
		// No pool reads later than one copy does.
		expected := min(ct+p.Assay.Shift(len(e.round.Members(int(j)))), p.Assay.Limit)
		later := float64(p.Ct[j]) - expected
		switch {
		case !p.Positive[j] && p.Ct[j] == 0:
			tests.negative = append(tests.negative, j)
		case p.Ct[j] == 0:
			tests.positive = append(tests.positive, j)
		case later < -slack:
			tests.stronger = append(tests.stronger, j)
		case later > slack:
			tests.weaker = append(tests.weaker, j)
		default:
			tests.fit = append(tests.fit, j)
		}
	}
	return tests
}

// clauses collects the parts of a reason.
type clauses struct {
	*explainer
	list []string
}

// add adds a clause about some tests, if there are any. verb is in the plural, as "read" or "are".
func (c *clauses) add(tests []uint32, verb, format string, args ...any) {
	if len(tests) == 0 {
		return
	}
	if len(tests) == 1 {
		verb = map[string]string{"read": "reads", "are": "is", "showed": "showed"}[verb]
	}
	c.list = append(c.list, c.names(tests)+" "+verb+" "+fmt.Sprintf(format, args...))
}

// reasons returns the clauses that say what each of the person's tests shows.
func (e *explainer) reasons(channel levels.Channel) []string {
	// Whoever is flagged has a Ct if any of their tests has one.
	ct, slack := float64(e.Ct), 1+2*channel.Scatter()
	tests, c := e.sortTests(ct, slack), clauses{explainer: e}
	if e.Call == calls.Negative {
		shared, alone := e.splitAlone(slices.Concat(tests.fit, tests.stronger, tests.weaker, tests.positive))
		c.add(tests.negative, "are", "negative")
		c.add(shared, "showed", "virus, which %s", e.blame(shared))
		c.add(alone, "showed", "virus, which may be a false positive or contamination")
		return c.list
	}
	verb := "read"
	if strings.HasPrefix(e.cts(tests.fit), "near") && len(tests.fit) == 2 {
		verb = "both read"
	} else if strings.HasPrefix(e.cts(tests.fit), "near") {
		verb = "all read"
	}
	c.add(tests.fit, verb, "%s, as one sample at %.0f would%s", e.cts(tests.fit), math.Round(ct), e.doubt(tests.fit))
	shared, alone := e.splitAlone(tests.stronger)
	c.add(shared, "read", "%s, so this sample would be hidden behind a stronger case%s", e.cts(shared), e.cases(shared))
	c.add(alone, "read", "%s, earlier than their other tests suggest", e.cts(alone))
	c.add(tests.weaker, "read", "%s, later than expected", e.cts(tests.weaker))
	c.add(tests.positive, "are", "positive, without a Ct")
	// A test that misses the sample more often than this needs no mishap to be negative.
	const surely = 0.95
	switch {
	case len(tests.negative) == 0:
	case ct == 0:
		c.add(tests.negative, "are", "negative, which can happen to a weak sample")
	case channel.Detects(ct-channel.Assay().Offset(), len(e.round.Members(int(tests.negative[0])))) < surely*channel.Detects(0, 1):
		c.add(tests.negative, "are", "negative, which can happen to so weak a sample")
	case e.Call == calls.Positive:
		c.add(tests.negative, "are", "negative, so %s", e.whyAbsent(tests.negative, ct, slack))
	default:
		c.add(tests.negative, "are", "negative, so if they have virus, %s", e.whyAbsent(tests.negative, ct, slack))
	}
	return c.list
}

// splitAlone splits tests into those that the person shared with others, and those of the person alone.
func (e *explainer) splitAlone(tests []uint32) (shared, alone []uint32) {
	for _, j := range tests {
		if len(e.round.Members(int(j))) > 1 {
			shared = append(shared, j)
		} else {
			alone = append(alone, j)
		}
	}
	return shared, alone
}

// doubt says, of somebody who is to be retested, what else could give the readings that fit them.
func (e *explainer) doubt(fit []uint32) string {
	shared, alone := e.splitAlone(fit)
	switch {
	case e.Call != calls.Retest:
		return ""
	case len(alone) > 0:
		return ", but stray virus in the well of their own could explain that too"
	}
	return ", but " + e.blame(shared) + " that too"
}

// names words some of the person's tests, as in "pools w1 and w9 and their own test".
func (e *explainer) names(tests []uint32) string {
	var pools, all []string
	for _, j := range tests {
		if int(j) < len(e.round.PoolIDs) {
			pools = append(pools, e.round.PoolIDs[j])
		}
	}
	slices.SortFunc(pools, input.CompareIDs)
	if len(pools) == 1 {
		all = append(all, "pool "+pools[0])
	} else if len(pools) > 1 {
		all = append(all, "pools "+and(pools))
	}
	own := len(tests) - len(pools)
	if own == 1 {
		all = append(all, "their own test")
	} else if own > 1 {
		all = append(all, "their own tests")
	}
	return and(all)
}

// cts words the readings of some tests. Readings within two cycles of each other are given as one number.
func (e *explainer) cts(tests []uint32) string {
	var each []string
	least, most := math.Inf(1), 0.0
	for _, j := range tests {
		ct := float64(e.round.Problem.Ct[j])
		each = append(each, fmt.Sprintf("%.1f", ct))
		least, most = min(least, ct), max(most, ct)
	}
	if len(tests) > 1 && most-least <= 2 {
		return fmt.Sprintf("near %.0f", (least+most)/2)
	}
	return and(each)
}

// others returns the other members of some tests who have a given call.
func (e *explainer) others(tests []uint32, call calls.Call) (people []string) {
	for _, j := range tests {
		for _, other := range e.flagged(e.round.Members(int(j))) {
			if other.Call == call && !slices.Contains(people, other.Person) {
				people = append(people, other.Person)
			}
		}
	}
	if len(people) > shownOthers {
		people = append(people[:shownOthers-1], "others")
	}
	return people
}

// cases names, in brackets, the other members of some tests who are called positive.
func (e *explainer) cases(tests []uint32) string {
	found := e.others(tests, calls.Positive)
	if len(found) == 0 {
		return ""
	}
	return " (" + strings.Join(found, ", ") + ")"
}

// blame says who else may be behind some positive pools that the person shared with others.
func (e *explainer) blame(pools []uint32) string {
	found, doubtful := e.others(pools, calls.Positive), e.others(pools, calls.Retest)
	switch {
	case len(found) > 0:
		return and(found) + " can explain"
	case len(doubtful) > 0:
		return strings.Join(doubtful, " or ") + " could explain"
	}
	return "another member or stray virus could explain"
}

func and(words []string) string {
	last := len(words) - 1
	if last <= 0 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
