package main

import (
	"runtime/debug"
	"slices"
	"testing"
)

// Each open log once reserved 1 GB of address space, and the first that found none was called damaged.
func TestManyLogsInLittleAddressSpace(t *testing.T) {
	t.Parallel()
	if builtWithRaceDetector() {
		t.Skip("the race detector needs more address space than the limit")
	}
	limited := []string{"sh", "-c", `ulimit -v 5000000 && exec "$@"`, "sh"}
	s := launchServeUnder(t, limited, t.TempDir())
	if !s.ready() {
		t.Fatalf("serve ended: %s", s.logged())
	}
	for _, name := range []string{"a", "b", "c", "d", "e", "f", "g", "h"} {
		s.Create(name, "{}").Post("/people", "person\np1\n")
	}
}

func builtWithRaceDetector() bool {
	info, _ := debug.ReadBuildInfo()
	return info != nil && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
