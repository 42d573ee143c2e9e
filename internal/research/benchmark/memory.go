package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/metrics"
	"strings"
	"time"
)

// watchMemory returns a function that gives the peak of this process's heap
// since the call, plus the peak resident size of its denoiser. The latter is
// more than the denoiser's heap, and is known only on Linux.
func watchMemory() (peak func() int64) {
	stop, highest := make(chan struct{}), make(chan uint64)
	go func() {
		sample, most := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}, uint64(0)
		for {
			metrics.Read(sample)
			most = max(most, sample[0].Value.Uint64())
			select {
			case <-stop:
				highest <- most
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	}()
	return func() int64 {
		close(stop)
		return int64(<-highest) + childrenPeak()
	}
}

// childrenPeak counts as 0 what it cannot read.
func childrenPeak() (total int64) {
	lists, _ := filepath.Glob("/proc/self/task/*/children")
	for _, list := range lists {
		pids, _ := os.ReadFile(list)
		for pid := range strings.FieldsSeq(string(pids)) {
			status, _ := os.ReadFile("/proc/" + pid + "/status")
			_, after, _ := strings.Cut(string(status), "VmHWM:")
			var kB int64
			if _, err := fmt.Sscan(after, &kB); err == nil {
				total += kB << 10
			}
		}
	}
	return total
}
