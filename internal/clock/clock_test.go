package clock_test

import (
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/internal/clock"
)

func TestRestoringGivesBackTheClockOfBefore(t *testing.T) {
	monday := time.Date(2020, 3, 2, 8, 0, 0, 0, time.UTC)
	friday := monday.AddDate(0, 0, 4)
	restoreMachine := clock.Set(monday)
	restoreMonday := clock.Set(friday)
	if now := clock.Now(); !now.Equal(friday) {
		t.Errorf("the clock is at %v, want %v", now, friday)
	}
	restoreMonday()
	if now := clock.Now(); !now.Equal(monday) {
		t.Errorf("the clock is at %v, want %v", now, monday)
	}
	restoreMachine()
	before := time.Now()
	if now := clock.Now(); now.Before(before) {
		t.Errorf("the clock is at %v, behind the machine's %v", now, before)
	}
}
