package eventlog

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// This file answers small questions about large events. The list of cases asks each of them about
// every round of a log, and decoding the events whole would take most of its time.

// skim checks an event against its link of the chain, and hands use the event's body, which must have the
// given name. The body's bytes are valid only until use returns.
func (v View) skim(seq uint64, name protoreflect.Name, use func(body wire) error) error {
	read := func(payload []byte) error {
		event := newWire(payload, (*Event)(nil))
		if len(event.each(name)) == 0 {
			return errors.New("it is of another type than expected")
		}
		err := use(event.message(name))
		return cmp.Or(*event.err, err)
	}
	if seq == 0 || seq > v.seq || v.holder(seq).log.fork != nil {
		// A fork has no stored form of its events, and Read words the error for an event that is not in view.
		record, err := v.Read(seq)
		if err != nil {
			return err
		}
		payload, err := proto.Marshal(record.Event)
		return cmp.Or(err, read(payload))
	}
	return v.holder(seq).withEvents(func(events *bolt.Bucket) error {
		_, err := withPayload(events, seq, read)
		return err
	})
}

// PeopleOfPrior returns the people whom the Prior that is event seq lists, as JoinIDs gives them.
func (v View) PeopleOfPrior(seq uint64) (joined string, err error) {
	err = v.skim(seq, "prior", func(prior wire) error {
		joined = string(prior.field("people"))
		return nil
	})
	return joined, err
}

// HasPoolOfOne reports whether some pool has only one member in the rows of pools that are event seq.
func (v View) HasPoolOfOne(seq uint64) (found bool, err error) {
	err = v.skim(seq, "rows", func(rows wire) error {
		// The rows are sorted by pool, so a pool's rows are a run of equal numbers.
		packed := rows.field("group")
		for len(packed) > 0 && !found {
			_, size := protowire.ConsumeVarint(packed)
			if size < 0 {
				return errIrregular
			}
			end := size
			for end < len(packed) && packed[end] == packed[end-size] {
				end++
			}
			members := end / size
			found = members == 1
			packed = packed[members*size:]
		}
		return nil
	})
	return found, err
}

// PeopleBeyond is Rows.PeopleBeyond for the rows of people that are event seq. known is as JoinIDs gives it.
// found reports whether search finds a detail in any of the rows, known or not. A nil search finds nothing.
func (v View) PeopleBeyond(seq uint64, known string, search *DetailSearch) (table *input.Table, found bool, err error) {
	beyond := &Rows{Kind: uint32(input.People)}
	err = v.skim(seq, "rows", func(rows wire) error {
		// Row i of a list of people is about person i.
		var places []int
		var ids strings.Builder
		next := 0
		canonical.MatchJoined(known, string(rows.field("person_ids")), func(_, n int) { next += n }, func(id string) {
			beyond.Person = append(beyond.Person, uint32(len(places)))
			places = append(places, next)
			ids.WriteString(id + "\n")
			next++
		})
		const floatSize = 4
		risks := rows.field("risk")
		if len(risks) != floatSize*next {
			return errors.New("its columns do not make a table of people")
		}
		for _, place := range places {
			beyond.Risk = append(beyond.Risk, math.Float32frombits(binary.LittleEndian.Uint32(risks[floatSize*place:])))
		}
		beyond.PersonIds = ids.String()
		beyond.GroupIds = string(rows.field("group_ids"))
		beyond.Group = rows.pick("group", places)
		details := rows.message("details")
		distinct := details.each("distinct")
		var errSearch, errPick error
		found, errSearch = search.findsAny(distinct)
		beyond.Details, errPick = pickDetails(details, distinct, places)
		return cmp.Or(errSearch, errPick, beyond.check())
	})
	if err != nil {
		return nil, false, err
	}
	return beyond.Table(), found, nil
}

// DetailSearch looks for a kind of detail in many lists of people. Daily lists repeat nearly all
// their details, so the search decodes each detail only once. It is safe for concurrent use.
type DetailSearch struct {
	// Matches reports whether a detail is of the kind that is looked for.
	Matches func(*Detail) bool

	mu sync.Mutex
	// answers holds the answer of Matches for the stored form of each detail seen so far.
	answers map[string]bool
}

// findsAny reports whether any of some details in their stored form matches.
func (s *DetailSearch) findsAny(details [][]byte) (bool, error) {
	if s == nil {
		return false, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.answers == nil {
		s.answers = map[string]bool{}
	}
	for _, stored := range details {
		matches, seen := s.answers[string(stored)]
		if !seen {
			detail := new(Detail)
			err := proto.Unmarshal(stored, detail)
			if err != nil {
				return false, err
			}
			matches = s.Matches(detail)
			s.answers[string(stored)] = matches
		}
		if matches {
			return true, nil
		}
	}
	return false, nil
}

// pickDetails returns the details of the rows at some places, or nil if the rows have none.
func pickDetails(details wire, distinct [][]byte, places []int) (*Details, error) {
	if len(distinct) == 0 {
		return nil, nil
	}
	picked := &Details{Row: details.pick("row", places)}
	if !below(picked.Row, len(distinct)) {
		return nil, errors.New("its details do not fit its rows")
	}
	used := slices.Compact(slices.Sorted(slices.Values(picked.Row)))
	for _, n := range used {
		detail := new(Detail)
		err := proto.Unmarshal(distinct[n], detail)
		if err != nil {
			return nil, err
		}
		picked.Distinct = append(picked.Distinct, detail)
	}
	for i, n := range picked.Row {
		at, _ := slices.BinarySearch(used, n)
		picked.Row[i] = uint32(at)
	}
	return picked, nil
}
