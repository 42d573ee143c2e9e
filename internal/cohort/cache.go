package cohort

import (
	"reflect"
	"slices"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// caches holds the values that package cohort and its callers derive from one open log.
//
// Events never change, and every key below names events. So an entry is never out of
// date and is never invalidated. A cache only saves time: no answer depends on what it holds.
type caches struct {
	// These caches keep a small value for every event that was asked for.
	digests  memo[uint64, *Digest]         // by the decision's event
	policies memo[uint64, input.Policy]    // by the settings' event
	actions  memo[uint64, LoggedAction]    // by the action's event
	batches  memo[uint64, batchNotes]      // by the batch's event
	tubes    memo[dayKey, map[string]Tube] // by the last event that EarlierTubes reads

	findings     memo[uint64, *eventlog.Decision] // by the decision's event
	resultCounts memo[dayKey, ResultCounts]       // by the date's last event of results or settings
	runs         memo[runsKey, []Run]             // by the date's last event of the kind

	// numbering lets all digests share one copy of each person's id.
	numbering numbering
	// lists keeps a few lists of people, which are large.
	lists peopleLists
	// answers holds a *recentAnswers[T] for each type T that Shared was asked for.
	answers sync.Map
}

// dayKey names a day as of an event.
type dayKey struct {
	day input.Day
	seq uint64
}

// cachesAt returns the caches for a value that follows from the events up to seq. A fork of a log shares the
// log's caches for the events before the fork, and has its own for the rest. No other function may call eventlog.Cache.
func cachesAt(view eventlog.View, seq uint64) *caches {
	return eventlog.Cache[caches](view.At(seq)) //nolint:forbidigo // the one owner of the caches
}

// memo is a map that is safe for concurrent use, and that works out missing values.
type memo[K comparable, V any] struct{ values sync.Map }

// get returns the value for a key. If there is none yet, get calls read and keeps
// the result, unless read fails. Two callers may both call read for the same key.
func (m *memo[K, V]) get(key K, read func() (V, error)) (V, error) {
	kept, known := m.values.Load(key)
	if known {
		return kept.(V), nil
	}
	value, err := read()
	if err == nil {
		m.values.Store(key, value)
	}
	return value, err
}

// recentAnswers are the last few values of one type that Shared gave.
type recentAnswers[T any] struct {
	mu   sync.Mutex
	kept []answer[T]
}

type answer[T any] struct {
	seq   uint64
	date  input.Day
	value T
}

// answersKept is enough for the dates that one view of the page asks about.
const answersKept = 3

// Shared returns read(view, date). Callers that ask at about the same time share one
// call of read, and so must not change the value. Each type T must have only one function read.
func Shared[T any](view eventlog.View, date input.Day, read func(eventlog.View, input.Day) (T, error)) (T, error) {
	entry, _ := cachesAt(view, view.Seq()).answers.LoadOrStore(reflect.TypeFor[T](), &recentAnswers[T]{})
	answers := entry.(*recentAnswers[T])
	answers.mu.Lock()
	defer answers.mu.Unlock()
	for _, a := range answers.kept {
		if a.seq == view.Seq() && a.date == date {
			return a.value, nil
		}
	}
	value, err := read(view, date)
	if err == nil {
		answers.kept = keepLast(answers.kept, answer[T]{view.Seq(), date, value}, answersKept)
	}
	return value, err
}

// keepLast returns a copy of kept with latest appended, cut to its last n elements.
func keepLast[T any](kept []T, latest T, n int) []T {
	dropped := max(len(kept)+1-n, 0)
	return append(slices.Clone(kept[dropped:]), latest)
}
