// Package clock gives the time from which a cohort's "today" follows. Tests can set that time.
package clock

import (
	"sync/atomic"
	"time"
)

var fixed atomic.Pointer[time.Time]

// Now returns the machine's time, unless a test has called Set.
func Now() time.Time {
	moment := fixed.Load()
	if moment == nil {
		return time.Now()
	}
	return *moment
}

// Set stops the whole process's clock at a moment, until restore is called.
// Set is for tests, which must then not run in parallel with others.
func Set(moment time.Time) (restore func()) {
	before := fixed.Swap(&moment)
	return func() { fixed.Store(before) }
}
