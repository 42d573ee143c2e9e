package sdk

// Levels is the number of levels of viral load. Each is twice the one before.
const Levels = 32

// LevelCt returns the Ct that a sample of level k has when it is tested alone,
// on a scale on which one copy reads 38.5. Level 0 is the weakest, at 40.5.
func LevelCt(k int) float64 { return 40.5 - float64(k) }

// Shape is each person's distribution over levels if they are positive, as a
// mixture of a few profiles. It is logged, so few profiles keep the log small;
// with one for each level, any distribution can be given.
type Shape struct {
	// Profiles holds from 1 to Levels distributions of Levels values each, one after another.
	Profiles []float32
	// Mixture holds a weight for each profile, person after person.
	// Like a profile, a person's weights must add up to 1.
	Mixture []float32
}

// ByLevel returns the likelihood ratio of each level against no virus that person
// i's tests give. It is nil but in Finish, for a denoiser that uses levels, in a
// round whose decoder has them.
func (p Pseudodata) ByLevel(i int) []float32 {
	if p.Evidence == nil {
		return nil
	}
	return p.Evidence[i*Levels:][:Levels]
}
