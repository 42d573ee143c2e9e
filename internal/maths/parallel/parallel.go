// Package parallel spreads a loop over the cores. The loop is cut into chunks
// that depend only on its length, so results are the same at any GOMAXPROCS.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// chunk is long enough that a loop over a small cohort starts no goroutine.
const chunk = 4096

// For calls body on ranges that together cover [0, n), perhaps at the same time.
func For(n int, body func(lo, hi int)) {
	chunks := (n + chunk - 1) / chunk
	if chunks <= 1 {
		body(0, n)
		return
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(chunks, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for c := int(next.Add(1)) - 1; c < chunks; c = int(next.Add(1)) - 1 {
				body(c*chunk, min(n, (c+1)*chunk))
			}
		})
	}
	workers.Wait()
}

// Sum is For with width running totals. Each call of body adds to zeroed
// totals of its own, which are then added up in the order of their ranges.
func Sum(n, width int, body func(lo, hi int, totals []float64)) []float64 {
	// The padding keeps two cores off one cache line.
	stride := width + 8
	parts := make([]float64, max(1, (n+chunk-1)/chunk)*stride)
	For(n, func(lo, hi int) { body(lo, hi, parts[lo/chunk*stride:][:width]) })
	for at := stride; at < len(parts); at += stride {
		for k := range width {
			parts[k] += parts[at+k]
		}
	}
	return parts[:width]
}
