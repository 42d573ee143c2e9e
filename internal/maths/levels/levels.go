// Package levels infers each sample's viral load from the Cts of its pools.
//
// A sample has no virus, or one of Count levels, each twice the one before.
// Levels are named by the Ct that the sample would have alone, on the standard
// scale on which one copy reads OneCopy. docs/method-cts.md gives the maths.
package levels

import "math"

const (
	// Count is the number of levels.
	Count = 32
	// OneCopy is the Ct of a single copy in a reaction, on the standard scale.
	OneCopy = 38.5
	weakest = OneCopy + 2
)

// Ct returns the Ct of level k, on the standard scale. Level 0 is the weakest.
func Ct(k int) float64 { return weakest - float64(k) }

// Vector has a number for each level.
type Vector [Count]float32

// Sum adds the numbers up.
func (v *Vector) Sum() float64 {
	sum := 0.0
	for _, x := range v {
		sum += float64(x)
	}
	return sum
}

// Dot returns Σ v·w.
func (v *Vector) Dot(w *Vector) float64 {
	sum := 0.0
	for k, x := range v {
		sum += float64(x) * float64(w[k])
	}
	return sum
}

// Quantile returns the Ct below which a share of the distribution v lies.
func (v *Vector) Quantile(share float64) float64 {
	left := share * v.Sum()
	for k := Count - 1; k >= 0; k-- {
		if p := float64(v[k]); p > 0 && left <= p {
			return Ct(k) - 0.5 + left/p
		}
		left -= float64(v[k])
	}
	return weakest + 0.5
}

// Bell returns the distribution over levels that is normal in the Ct.
func Bell(mean, sd float64) Vector {
	var v Vector
	for k := range v {
		// The floor keeps every level possible, and away from subnormal numbers.
		v[k] = float32(normal(Ct(k), mean, sd) + 1e-9)
	}
	sum := float32(v.Sum())
	for k := range v {
		v[k] /= sum
	}
	return v
}

// Shape is each person's distribution over levels if they have virus, as a
// mixture of a few profiles. The zero value gives everybody that of a day taken
// at random from an infection.
type Shape struct {
	// Profiles each add up to 1.
	Profiles []Vector
	// Mixture holds a weight for each profile, person after person. A person's add up to 1.
	Mixture []float32
}

var anyDay = Bell(27.5, 7)

// leastLevel keeps every level possible, whatever a denoiser believes.
const leastLevel = 1e-7

func (s *Shape) of(person int, out *[Count]float64) {
	n := len(s.Profiles)
	if n == 0 {
		for k, p := range &anyDay {
			out[k] = float64(p)
		}
		return
	}
	for k := range out {
		out[k] = leastLevel
	}
	for m, weight := range s.Mixture[person*n:][:n] {
		w := float64(weight)
		for k, p := range &s.Profiles[m] {
			out[k] += w * float64(p)
		}
	}
}

// Of returns a person's distribution.
func (s *Shape) Of(person int) (v Vector) {
	var wide [Count]float64
	s.of(person, &wide)
	for k, p := range &wide {
		v[k] = float32(p)
	}
	return v
}

func normal(x, mean, sd float64) float64 {
	u := (x - mean) / sd
	if u*u > 200 {
		return 0
	}
	return math.Exp(-u*u/2) / (sd * math.Sqrt2 * math.SqrtPi)
}
