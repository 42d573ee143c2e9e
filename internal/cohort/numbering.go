package cohort

import (
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// numbering gives every person in a log's decisions a number, in order of first sight.
// With numbers, a digest needs one bit for each person in place of the person's id.
type numbering struct {
	mu sync.Mutex
	// ids[n] is the person with number n. ids only grows, so a copy of the slice stays valid.
	ids     []string
	numbers map[string]uint32
	// recent holds the people of the last few priors that were read. Many decisions
	// in a row refer to the same prior for their people.
	recent []numberedPrior
}

// numberedPrior is the numbers of the people whom one prior event lists, in the prior's order.
type numberedPrior struct {
	seq uint64
	// people is as eventlog.JoinIDs gives it.
	people  string
	numbers []uint32
}

// priorsKept covers the decisions that ReadDigests reads side by side on a small machine.
const priorsKept = 4

// numberOf returns a person's number, and whether the person has one.
func (n *numbering) numberOf(person string) (uint32, bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	number, known := n.numbers[person]
	return number, known
}

// ofPrior returns the numbers of the people whom a prior event lists, and the ids by number.
func (n *numbering) ofPrior(view eventlog.View, seq uint64) (numbers []uint32, ids []string, err error) {
	numbers, ids = n.ofRecentPrior(seq)
	if numbers != nil {
		return numbers, ids, nil
	}
	people, err := view.PeopleOfPrior(seq)
	if err != nil {
		return nil, nil, err
	}

	n.mu.Lock()
	defer n.mu.Unlock()
	numbers = n.assign(people)
	n.recent = keepLast(n.recent, numberedPrior{seq, people, numbers}, priorsKept)
	return numbers, n.ids, nil
}

// ofRecentPrior returns what ofPrior returned for the same event, or nil if the event is not among the recent ones.
func (n *numbering) ofRecentPrior(seq uint64) (numbers []uint32, ids []string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, prior := range n.recent {
		if prior.seq == seq {
			return prior.numbers, n.ids
		}
	}
	return nil, nil
}

// assign returns the numbers of a joined list of people, and gives each new person
// the next free number. The caller must hold n.mu.
func (n *numbering) assign(people string) []uint32 {
	if n.numbers == nil {
		n.numbers = map[string]uint32{}
	}
	// One round has mostly the people of the round before, whose numbers are copied in runs.
	var previous numberedPrior
	if len(n.recent) > 0 {
		previous = n.recent[len(n.recent)-1]
	}
	numbers := make([]uint32, 0, strings.Count(people, "\n"))
	copyRun := func(at, count int) { numbers = append(numbers, previous.numbers[at:at+count]...) }
	canonical.MatchJoined(previous.people, people, copyRun, func(person string) {
		number, known := n.numbers[person]
		if !known {
			// The copy lets go of the event's long string of all ids.
			id := strings.Clone(person)
			number = uint32(len(n.ids))
			n.ids = append(n.ids, id)
			n.numbers[id] = number
		}
		numbers = append(numbers, number)
	})
	return numbers
}
