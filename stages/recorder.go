package stages

import (
	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// commitAt is the number of people times iterations worth a commit: about 2 MB.
// A smaller round goes to disk in one piece, with its decision.
const commitAt = 200_000

// recorder logs a round's iterations. In a large round, iterations are committed
// in the background while the next iterations are computed.
type recorder struct {
	log  *eventlog.Log
	date input.Day

	held    []*eventlog.Iteration
	size    int
	writing errgroup.Group
	// logged lists the events written so far. A background commit adds to logged, so read it only after wait.
	logged []uint64
}

func newRecorder(log *eventlog.Log, date input.Day) *recorder {
	return &recorder{log: log, date: date}
}

func (r *recorder) add(it *eventlog.Iteration) error {
	r.held = append(r.held, it)
	r.size += len(it.GetV())
	if r.size < commitAt {
		return nil
	}
	if err := r.wait(); err != nil {
		return err
	}
	iterations := r.held
	r.held, r.size = nil, 0
	r.writing.Go(func() error {
		_, err := r.log.Append(func(a *eventlog.Appender) { r.write(a, iterations) })
		return err
	})
	return nil
}

// wait returns once no commit is under way.
func (r *recorder) wait() error { return r.writing.Wait() }

// finish adds the iterations still held, after wait, and returns the events of all.
func (r *recorder) finish(a *eventlog.Appender) []uint64 {
	r.write(a, r.held)
	return r.logged
}

func (r *recorder) write(a *eventlog.Appender, iterations []*eventlog.Iteration) {
	for _, it := range iterations {
		r.logged = append(r.logged, a.Add(r.date, it).Seq)
	}
}
