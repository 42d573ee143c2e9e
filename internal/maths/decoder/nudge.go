package decoder

// Nudged returns the problem with its error rates moved by some hundred times
// the rounding of a float64. If that changes the evidence, the round's messages
// are chaotic, and a CPU that rounds differently cannot reproduce them.
func (p *Problem) Nudged() *Problem {
	const nudge = 1 + 1e-13
	nudged := *p
	nudged.FalsePositive = max(p.FalsePositive, leastErrorRate) * nudge
	nudged.FalseNegative = max(p.FalseNegative, leastErrorRate) * nudge
	return &nudged
}
