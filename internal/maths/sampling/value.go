package sampling

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

// Days is the number of days for which the choice follows an infection. Older infections have no spread left.
const Days = 12

// Outlook is what is known of each person before the day's tests.
type Outlook struct {
	// Infected holds Days probabilities for each person in turn. Element a, the age,
	// is the probability that the person was infected a + 1 days ago.
	Infected []float32
	// Reach is the number of people whom each person would infect in a whole infection. Nil means 1 for everybody.
	Reach []float32
}

func (o *Outlook) of(person int) (infected []float32, reach float64) {
	reach = 1
	if o.Reach != nil {
		reach = float64(o.Reach[person])
	}
	return o.Infected[person*Days:][:Days], reach
}

// byAge holds a number for each age of an infection.
type byAge [Days]float64

func (b *byAge) dot(infected []float32) (sum float64) {
	for a, p := range infected {
		sum += b[a] * float64(p)
	}
	return sum
}

// levelsAt holds, for each age, the chance that a sample has each level of viral load.
var levelsAt = func() (all [Days]levels.Vector) {
	for k := range viralcourse.Profiles {
		profile := viralcourse.Profile(k, levels.Count, levels.Ct)
		for a := range all {
			weight := viralcourse.Fitted[a].Mixture(0)[k]
			for level, p := range profile {
				all[a][level] += weight * p
			}
		}
	}
	return all
}()

// detection returns the chance that a sample of each level shows in a pool of a size.
func (l *Lab) detection(size int) (shows levels.Vector) {
	for level := range shows {
		shows[level] = float32(l.Channel.Detects(levels.Ct(level), size))
	}
	return shows
}

// foundAt returns the chance that an infection of each age is found in pools of a size. A sample
// near the limit of detection must show in two pools, because one late reading could be a stray copy.
func (l *Lab) foundAt(size int) (found byAge) {
	shows := l.detection(size)
	for level, chance := range shows {
		if size > 1 {
			shows[level] = chance * chance
		}
	}
	for a := range found {
		found[a] = levelsAt[a].Dot(&shows)
	}
	return found
}

const (
	// staysHidden is the chance that a case whom today's sample would find is not found on a later test day either.
	// The spread of later days counts for less by this factor, since a later sample or a home test could still prevent it.
	//refit:try 0.5 0.9 budget --tests-per-week 150
	staysHidden = 0.7
	// traceWorth is the worth of knowing of an infection that a case has already caused, relative to
	// preventing one. The case's contacts can then be sampled in time, if the spread is at most traceDays old.
	//refit:try 0 0.2 budget --tests-per-week 150
	traceWorth = 0.1
	traceDays  = 5
)

// atStake returns, for each age today, the share of an infection's spread that is prevented if the case
// stays at home from delay days after today:
//
//	Σ over t ≥ delay of Infectious[age + t] × staysHidden^(test days strictly between today and t)
func (w Week) atStake(today, delay int) (stake byAge) {
	for a := range stake {
		hidden := 1.0
		for t := 1; a+t < len(viralcourse.Infectious); t++ {
			if t >= delay {
				stake[a] += hidden * float64(viralcourse.Infectious[a+t])
			}
			if w[(today+t)%input.DaysPerWeek] {
				hidden *= staysHidden
			}
		}
		for past := max(a-traceDays+1, 0); past <= min(a, len(viralcourse.Infectious)-1); past++ {
			stake[a] += traceWorth * float64(viralcourse.Infectious[past])
		}
	}
	return stake
}

// The days from a sample to the first day at home, for a case that the first or the second stage finds.
const firstStageDelay, secondStageDelay = 1, 2

// Values returns the number of infections that a sample of each person is expected to prevent, if it is taken on a day of the week:
//
//	reach × Σ over ages of P(age) × P(found in a pool | age) × the share of spread at stake
func Values(o Outlook, lab *Lab, week Week, today int) []float32 {
	weights, stake := lab.foundAt(lab.MaxPoolSize), week.atStake(today, firstStageDelay)
	for a := range weights {
		weights[a] *= stake[a]
	}
	values := make([]float32, len(o.Infected)/Days)
	for i := range values {
		infected, reach := o.of(i)
		values[i] = float32(reach * weights.dot(infected))
	}
	return values
}

// Loads returns each person's chance of showing in a pool, from their chance of virus and its levels.
func Loads(prior []float32, shape *levels.Shape, lab *Lab) []float32 {
	shows, loads := lab.detection(lab.MaxPoolSize), make([]float32, len(prior))
	byProfile := make([]float32, len(shape.Profiles))
	for k := range byProfile {
		byProfile[k] = float32(shape.Profiles[k].Dot(&shows))
	}
	var flat levels.Shape
	anyLevel := flat.Of(0)
	withoutShape := float32(anyLevel.Dot(&shows))
	for i, p := range prior {
		if len(byProfile) == 0 {
			loads[i] = p * withoutShape
		}
		for k, chance := range byProfile {
			loads[i] += p * shape.Mixture[i*len(byProfile)+k] * chance
		}
	}
	return loads
}

// OutlookFromPrior stands in for the outlook of a denoiser that gives none. Each person's chance of virus is spread evenly
// over the ages, less the infections that their last sample would have shown. waited counts the days since that sample.
func OutlookFromPrior(prior []float32, waited []int, lab *Lab) Outlook {
	positiveDays := 0.0
	for _, day := range &viralcourse.Fitted {
		positiveDays += day.Virus
	}
	found := lab.foundAt(lab.MaxPoolSize)
	o := Outlook{Infected: make([]float32, Days*len(prior))}
	for i, p := range prior {
		missed := 1.0
		for a := range Days {
			// An infection that had passed its peak at the last sample was most likely found by a sample before.
			if a >= waited[i] {
				missed = min(missed, 1-found[a-waited[i]])
			}
			o.Infected[i*Days+a] = float32(float64(p) / positiveDays * missed)
		}
	}
	return o
}
