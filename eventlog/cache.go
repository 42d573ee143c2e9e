package eventlog

import "reflect"

// Cache returns the one T that lasts as long as the view's log is open, and
// starts as the zero value. It is for what a reader has worked out from events,
// which never change. T must do its own locking.
func Cache[T any](v View) *T {
	key := reflect.TypeFor[T]()
	cached, found := v.log.caches.Load(key)
	if !found {
		cached, _ = v.log.caches.LoadOrStore(key, new(T))
	}
	return cached.(*T)
}
