package fixedpools

import "github.com/gtpipe/gtpipe/warning"

// LargePool is the size above which dilution deserves a warning. A pool of 32 samples reads 5 cycles later than one sample.
const LargePool = 32

// Warnings says what a lab should know before it uses a design made under the limits.
func (d Design) Warnings(limits Limits) []warning.Warning {
	warnings := CheckDilution(d.Members, limits.PoolSize)
	if d.Overlap == d.PerPerson {
		warnings = append(warnings, warning.New(warning.SharedPools, warning.Subjects{},
			"some people share all their pools, so only a retest can tell them apart; more pools would avoid that"))
	}
	return warnings
}

// CheckDilution warns of a pool with more than LargePool members. A lab that has
// set its own maxPoolSize gets no warning; 0 means that the lab has set none.
func CheckDilution[Member any](pools [][]Member, maxPoolSize int) []warning.Warning {
	largest := 0
	for _, members := range pools {
		largest = max(largest, len(members))
	}
	if maxPoolSize != 0 || largest <= LargePool {
		return nil
	}
	return []warning.Warning{warning.New(warning.LargePool, warning.Subjects{},
		"the largest pool holds %d samples; above %d, dilution may hide a weak positive, so set the largest pool size that the lab has validated",
		largest, LargePool)}
}
