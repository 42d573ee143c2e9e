package canonical

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// CheckFillers refuses one date's canonical pools if an id is in far more of
// them than the others, or in more than any other while it looks unlike them.
// Such an id stands for an unused slot, and would take the blame for its pools.
// isReal excuses those known to be people.
func CheckFillers(pools *input.Table, source string, isReal func(id string) (bool, error)) error {
	const fewest, far = 4, 4
	if pools.Len() == 0 || len(pools.PersonIDs) < fewest {
		return nil
	}
	degrees, looks := make([]int, len(pools.PersonIDs)), make([]look, len(pools.PersonIDs))
	for _, person := range pools.Person {
		degrees[person]++
	}
	var alike [blankNumber + 1]int
	for i, id := range pools.PersonIDs {
		looks[i] = lookOf(id)
		alike[looks[i]]++
	}
	isOdd := func(i int) bool {
		return alike[looks[i]] == 1 || 5*alike[looks[i]] <= len(looks) && alike[looks[i]] < fewest
	}
	var most, next int
	for i, degree := range degrees {
		if !isOdd(i) {
			most, next = max(most, degree), max(next, min(most, degree))
		}
	}
	for i, degree := range degrees {
		others := most
		if !isOdd(i) {
			others = next
		}
		if suspect := isOdd(i) && degree > most || degree >= far*others || degree >= min(2*far, len(pools.GroupIDs)) && degree >= 3*others; !suspect || others == 0 {
			continue
		}
		id := pools.PersonIDs[i]
		if known, err := isReal(id); err != nil {
			return err
		} else if !known {
			return input.Errorf(source, pools.Row(slices.Index(pools.Person, uint32(i))).Line,
				"%q is in %d pools, and the others in at most %d; give --empty-slot if it stands for nobody, or --real-person (or list it among the people) if it is one",
				id, degree, others)
		}
	}
	return nil
}

// look is the rough form of an id.
type look uint8

const (
	numbered look = iota
	word
	capitals
	// blankNumber is 0, 0000 or 9999.
	blankNumber
)

func lookOf(id string) look {
	switch {
	case strings.Trim(id, "0") == "", len(id) > 3 && strings.Trim(id, "9") == "":
		return blankNumber
	case strings.ContainsAny(id, "0123456789"):
		return numbered
	case id == strings.ToUpper(id):
		return capitals
	}
	return word
}
