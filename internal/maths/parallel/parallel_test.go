package parallel_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

func TestSumCoversTheRangeWithTheSameBitsOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, n := range []int{0, 1, 4096, 4097, 100_000} {
		var first []float64
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			got := parallel.Sum(n, 2, func(lo, hi int, totals []float64) {
				for i := lo; i < hi; i++ {
					totals[0] += float64(i + 1)
					totals[1] += math.Sin(float64(i))
				}
			})
			if want := float64(n) * float64(n+1) / 2; got[0] != want {
				t.Errorf("1 + … + %d = %g, want %g", n, got[0], want)
			}
			if first == nil {
				first = got
			}
			if !slices.Equal(got, first) {
				t.Errorf("n = %d: %v on %d cores, but %v on one", n, got, cores, first)
			}
		}
	}
}
