package planner_test

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// counter keeps a programme's spending with plain maps. It shares no code with package budget.
type counter struct {
	input.Budget
	// pools and asked are those of each date's plan, whether the plan is only an invitation or has been carried out.
	pools map[input.Day]int
	asked map[input.Day][]string
	// pcrs counts the PCRs of one person, and unplanned lists the people whose samples are spent whatever a plan does.
	pcrs      map[input.Day]int
	unplanned map[input.Day][]string
}

func newCounter(b input.Budget) *counter {
	return &counter{b, map[input.Day]int{}, map[input.Day][]string{}, map[input.Day]int{}, map[input.Day][]string{}}
}

func (c *counter) tests(date input.Day) int { return c.pools[date] + c.pcrs[date] }

func (c *counter) samples(date input.Day) int {
	people := slices.Concat(c.asked[date], c.unplanned[date])
	slices.Sort(people)
	return len(slices.Compact(people))
}

// makesThreeInARow reports whether a sample on a date would be one of a person's samples on three days in a row.
func (c *counter) makesThreeInARow(person string, date input.Day) bool {
	gave := func(days input.Day) bool {
		return slices.Contains(c.asked[date+days], person) || slices.Contains(c.unplanned[date+days], person)
	}
	return gave(-2) && gave(-1) || gave(-1) && gave(1) || gave(1) && gave(2)
}

// withPlan returns the spending as it would be with another plan for a date.
func (c *counter) withPlan(date input.Day, pools int, people []string) *counter {
	other := *c
	other.pools, other.asked = maps.Clone(c.pools), maps.Clone(c.asked)
	other.pools[date], other.asked[date] = pools, people
	return &other
}

func weekTotal(monday input.Day, usedOn func(input.Day) int) (total int) {
	for day := range input.Day(7) {
		total += usedOn(monday + day)
	}
	return total
}

// excess returns by how much the weeks of a programme pass a weekly limit in all. A week may use what the week before left of its own.
func excess(limit int, usedOn func(input.Day) int) (total int) {
	const weeks = 10
	rest, begun := 0, false
	for week := range input.Day(weeks) {
		used := weekTotal(firstMonday+7*week, usedOn)
		begun = begun || used > 0
		if limit > 0 && begun {
			ofOwn := max(used-rest, 0)
			total, rest = total+max(ofOwn-limit, 0), max(limit-ofOwn, 0)
		}
	}
	return total
}

func (c *counter) excessTests() int   { return excess(c.TestsPerWeek, c.tests) }
func (c *counter) excessSamples() int { return excess(c.SamplesPerWeek, c.samples) }
