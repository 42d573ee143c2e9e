package cohort

import (
	"reflect"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// KeptForTests returns read(view, date), and keeps the value until the individual tests of the date's samples change.
// The value must be small, and must not be changed. Each type V must have only one function read.
func KeptForTests[V any](view eventlog.View, date input.Day, read func(eventlog.View, input.Day) (V, error)) (V, error) {
	lastMove, err := lastMoveEvent(view, date)
	if err != nil {
		var none V
		return none, err
	}
	key := testsKey{date, view.Last(eventlog.TypeStatus, date).Seq, view.Last(eventlog.TypeSamples, date).Seq, lastMove}
	caches := cachesAt(view, max(key.lastTests, key.lastSamples, key.lastMove))
	return memoOf[testsKey, V](caches).get(key, func() (V, error) { return read(view, date) })
}

// KeptForPools is KeptForTests for a value that follows from what ReadPools returns.
func KeptForPools[V any](view eventlog.View, date input.Day, read func(eventlog.View, input.Day) (V, error)) (V, error) {
	key := dayKey{date, view.Last(eventlog.TypePools, input.Undated).Seq}
	for _, typ := range []eventlog.Type{eventlog.TypePools, eventlog.TypeSamples, eventlog.TypeResults, eventlog.TypeClose} {
		key.seq = max(key.seq, view.Last(typ, date).Seq)
	}
	return memoOf[dayKey, V](cachesAt(view, key.seq)).get(key, func() (V, error) { return read(view, date) })
}

// memoOf returns the one memo of its type in some caches.
func memoOf[K comparable, V any](c *caches) *memo[K, V] {
	entry, _ := c.answers.LoadOrStore(reflect.TypeFor[memo[K, V]](), &memo[K, V]{})
	return entry.(*memo[K, V])
}
