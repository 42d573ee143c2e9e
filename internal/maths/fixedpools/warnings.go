package fixedpools

import "fmt"

// LargePool is the size above which dilution deserves a warning.
const LargePool = 32

// Warnings says what a lab should know before it uses a design made under the limits.
func (d Design) Warnings(limits Limits) []string {
	largest := 0
	for _, members := range d.Members {
		largest = max(largest, len(members))
	}
	var warnings []string
	if largest > LargePool && limits.PoolSize == 0 {
		warnings = append(warnings, fmt.Sprintf("the largest pool holds %d samples; above %d, dilution may hide a weak positive, "+
			"so set the largest pool size that the lab has validated", largest, LargePool))
	}
	if d.Overlap == d.PerPerson {
		warnings = append(warnings, "some people share all their pools, so only a retest can tell them apart; more pools would avoid that")
	}
	return warnings
}
