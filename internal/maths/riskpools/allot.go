package riskpools

import "math"

// These constants share out a given number of pools without Cts. A pool with a load of ln 2 ≈ 0.7 is positive
// half the time, and then tells most, so the loads lie around that value.
const (
	// A sample with a prior of suspect or more takes up much of a pool's load.
	// It gets a second pool only if there is load to spare.
	suspect = 0.15 //refit:try 0.08 0.3 --no-cts --then retests

	// Each kind of place is handed out until the mean load of a pool reaches its limit. The kinds are:
	// anybody's second pool, the first pool of a person who may be left out,
	// anybody's third and later pools, and a suspect's second and later pools.
	secondLoad   = 2.0  //refit:try 1 3 --no-cts --then retests --prevalence 15% --max-pool-size 64 --pools 40
	optionalLoad = 0.55 //refit:try 0.3 0.8 --no-cts --then retests
	thirdLoad    = 0.8  //refit:try 0.55 1.1 --no-cts --then retests --max-pool-size 64 --pools 60
	spareLoad    = 0.6  //refit:try 0.4 0.8 --no-cts --then retests

	// mostPools is a guard: it bounds the pools per person, whatever the lab allows.
	mostPools = 32
)

// budget is what the pools have been given so far, and can still take.
type budget struct {
	pools, load float64
	places      int
}

// give adds one pool to a sample, if the mean load is still below limit and
// more than reserved places are free.
func (b *budget) give(s *sample, limit float64, reserved int) {
	if b.load < limit*b.pools && b.places > reserved {
		s.pools++
		b.load += s.load
		b.places--
	}
}

// allot sets the number of pools of each sample, in order of worth.
func allot(r *Request, samples []sample) {
	b := budget{pools: float64(r.Pools), places: math.MaxInt}
	if r.MaxPoolSize > 0 {
		b.places = min(r.Pools, mostPools*len(samples)) * min(r.MaxPoolSize, len(samples))
	}
	// The samples are sorted, so the suspects come first.
	count := 0
	for k := range samples {
		if s := &samples[k]; !s.optional {
			b.give(s, math.Inf(1), 0)
		}
		if samples[k].prior >= suspect {
			count++
		}
	}
	suspects, others := samples[:count], samples[count:]
	// Being in more than half of the pools only makes people harder to tell apart.
	most := uint32(min(r.MaxPoolsPerPerson, max(r.Pools/2, 1), mostPools))
	raise := func(group []sample, from uint32, limit float64, reserved int) {
		for k := range group {
			if s := &group[k]; s.pools == from && from < most {
				b.give(s, limit, reserved)
			}
		}
	}
	raise(others, 1, secondLoad, count)
	for k := len(suspects) - 1; k >= 0; k-- {
		raise(suspects[k:k+1], 0, optionalLoad, 0)
	}
	for from := uint32(1); from < most; from++ {
		raise(others, from+1, thirdLoad, count)
		raise(suspects, from, spareLoad, 0)
	}
	// Places that were reserved for suspects in vain go to the others after all.
	for from := uint32(1); from < most; from++ {
		raise(others, from, thirdLoad, 0)
	}
}
