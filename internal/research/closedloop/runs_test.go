package closedloop_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/closedloop"
)

func TestEveryRunIsMadeOnceAndCounted(t *testing.T) {
	made := make([]int, 4)
	var told []int
	err := closedloop.RunAll(t.Context(), len(made), func(done, _ int) { told = append(told, done) }, func(_ context.Context, k int) error {
		made[k]++
		return nil
	})
	if err != nil || !slices.Equal(made, []int{1, 1, 1, 1}) || !slices.Equal(told, []int{0, 1, 2, 3, 4}) {
		t.Errorf("made %v and told of %v (%v)", made, told, err)
	}
}

func TestTheFirstErrorStopsTheOtherRuns(t *testing.T) {
	failure := errors.New("failure")
	started := make([]bool, 10_000)
	err := closedloop.RunAll(t.Context(), len(started), nil, func(ctx context.Context, k int) error {
		started[k] = true
		if k == 0 {
			return failure
		}
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(err, failure) || started[len(started)-1] {
		t.Errorf("got %v, and the last run started: %t", err, started[len(started)-1])
	}
}
