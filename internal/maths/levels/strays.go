package levels

import "math"

// Stray virus is virus in a well that none of the pool's members brought: contamination,
// or a splash from a neighbouring well. The model treats stray virus as one more member
// of the pool, whose level is summed out of the pool's likelihood.

// A droplet is 0.01% to 5% of a well's volume, so a splash reads splashLater ± 2·splashSD cycles later than its source.
const splashLater, splashSD = 9.0, 2.2

// contaminationLevels is the distribution of the level of a contamination.
// A contamination is taken to be a stranger's sample, from any day of an infection.
var contaminationLevels = func() (shares row) {
	for k, share := range anyDay {
		shares[k+1] = float64(share)
	}
	return shares
}()

// splashLevels returns, for each level, the chance that pool j gets a splash like a sample
// of that level, if every well with virus splashes once. The neighbours' loads are taken from their Cts.
func (s *Solver) splashLevels(j int) (chances row) {
	for _, neighbour := range s.Bench.Neighbours[j] {
		if !s.Positive[neighbour.Pool] {
			continue
		}
		source := s.read(int(neighbour.Pool))
		if source.kind != measured {
			continue
		}
		// The profile is tabulated by whole cycles, so the splash is shared between two positions of the profile.
		strongestAt := weakest - (source.ct + splashLater - s.shift(j)) + splashReach
		whole := math.Floor(strongestAt)
		fraction := strongestAt - whole
		for n, share := range &splashProfile {
			level := int(whole) - n
			chances.add(level, float64(neighbour.Share)*share*(1-fraction))
			chances.add(level+1, float64(neighbour.Share)*share*fraction)
		}
	}
	return chances
}

// splashReach is how many cycles the profile of a splash reaches to each side.
const splashReach = 6

// splashProfile is the normal distribution of a splash's Ct around its mean, in whole cycles.
var splashProfile = func() (shares [2*splashReach + 1]float64) {
	for n := range shares {
		shares[n] = normal(float64(n), splashReach, splashSD)
	}
	return shares
}()

// add adds x to the entry of a level, if there is such a level.
func (r *row) add(level int, x float64) {
	if level >= 0 && level < Count {
		r[level+1] += x
	}
}

// strayLevels returns the chance of stray virus at each level in pool j.
func (s *Solver) strayLevels(j int) (chances row) {
	if !s.onBench(j) {
		return chances
	}
	splashes := s.splashLevels(j)
	for k := range chances {
		chances[k] = s.channel.rates[Contaminated]*contaminationLevels[k] + s.channel.rates[Splash]*splashes[k]
	}
	return chances
}

// drownedBy returns, for each level m of a pool's strongest member, the likelihood that the
// reading is that of something stronger: Σ_{g>m} chances(g)·f(g), where f is the reading's likelihood.
func drownedBy(f, chances *row) (parts row) {
	for m := Count - 1; m >= 0; m-- {
		parts[m] = parts[m+1] + chances[m+1]*f[m+1]
	}
	return parts
}

// withStrays returns the likelihood f by the level of the strongest member, in a well that may also
// hold stray virus: F(m) = f(m)·(1 − Σ_{g>m} chances(g)) + Σ_{g>m} chances(g)·f(g).
func withStrays(f, chances *row) row {
	all := drownedBy(f, chances)
	stronger := 0.0
	for m := Count; m >= 0; m-- {
		all[m] += f[m] * (1 - stronger)
		stronger += chances[m]
	}
	return all
}

// rowWithStrays is row for a pool in each of whose wells there may be stray virus.
func (c *Channel) rowWithStrays(r *reading, shift float64, chances *row) row {
	first := c.wellRow(r, shift)
	all := withStrays(&first, chances)
	for k := range r.replicates {
		replicate := c.wellRow(&r.replicates[k], shift)
		replicate = withStrays(&replicate, chances)
		c.allowForLoss(replicate[:])
		for m, x := range replicate {
			all[m] *= x
		}
	}
	return all
}

// allowForLoss changes a replicate well's likelihood by load, whose first entry is for no virus, to allow for a
// transfer that missed the well. The first well needs no such change, because the messages allow for its transfers.
func (c *Channel) allowForLoss(likelihood []float64) {
	astray := c.rates[Lost] + c.rates[Misplaced]
	for m, x := range likelihood {
		likelihood[m] = (1-astray)*x + astray*likelihood[0]
	}
}

// Mimics returns the chance that a pool of this size, without a case, reads as if it held a sample of about this Ct.
// The Ct is on the standard scale.
func (c *Channel) Mimics(ct float64, size int) float64 {
	chance := c.assay.FalsePositive
	for k := range Count {
		// Readings within two standard deviations of each other are taken for the same load.
		if math.Abs(Ct(k)-ct) <= 2*c.scatter {
			chance += c.rates[Contaminated] * contaminationLevels[k+1]
		}
	}
	if c.isLate(reading{kind: measured, ct: ct + c.assay.Shift(size)}) {
		chance += c.rates[Late] + c.background.rate
	}
	return min(chance, 1)
}
