package viralcourse_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

func trueDay(age int) viralcourse.Day {
	fromPeak := math.Abs(float64(age - 4))
	return viralcourse.Day{Virus: 1 - fromPeak/25, Ct: 22 + fromPeak/2, SD: 4}
}

// draw swabs infections on every day, with an assay that reads later by some cycles.
func draw(seed uint64, infections int, later float64) viralcourse.Study {
	random := rand.New(rand.NewPCG(seed, 0))
	study := viralcourse.Study{Name: "drawn", Infections: infections}
	for k := range infections * viralcourse.Days {
		age := k % viralcourse.Days
		day, ct := trueDay(age), float64(viralcourse.Undetected)
		if random.Float64() < day.Virus {
			ct = day.Ct + later + day.SD*random.NormFloat64()
		}
		study.Swabs = append(study.Swabs, viralcourse.Swab{Day: age + 1, Ct: ct})
	}
	return study
}

func TestFitRecoversTheCourseAndEachStudysOffset(t *testing.T) {
	course, offsets, err := viralcourse.Fit([]viralcourse.Study{draw(1, 900, -1), draw(2, 450, 2)})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(offsets[0]+1) > 0.25 || math.Abs(offsets[1]-2) > 0.25 {
		t.Errorf("the offsets are %.2f, not -1 and 2", offsets)
	}
	for age, got := range course {
		want := trueDay(age)
		if math.Abs(got.Virus-want.Virus) > 0.05 || math.Abs(got.Ct-want.Ct) > 0.75 || math.Abs(got.SD-want.SD) > 0.75 {
			t.Errorf("age %d is %+v, not %+v", age, got, want)
		}
	}
}

func TestFitRefusesTooLittleData(t *testing.T) {
	for want, studies := range map[string][]viralcourse.Study{
		"no study to fit":      nil,
		"a: no swab has virus": {{Name: "a", Infections: 1, Swabs: []viralcourse.Swab{{Day: 1, Ct: 40}, {Day: 0, Ct: 20}}}},
		"a swab of day 2":      {{Name: "a", Infections: 1, Swabs: []viralcourse.Swab{{Day: 1, Ct: 30}}}},
	} {
		_, _, err := viralcourse.Fit(studies)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, not %q", err, want)
		}
	}
}

func TestAMixtureHasTheDaysChanceAndMean(t *testing.T) {
	var virus, ct float64
	for profile, weight := range (viralcourse.Day{Virus: 0.8, Ct: 24, SD: 5}).Mixture(2) {
		virus += float64(weight)
		ct += float64(weight) * viralcourse.ProfileCt(profile) / 0.8
	}
	if math.Abs(virus-0.8) > 1e-6 || math.Abs(ct-26) > 0.05 {
		t.Errorf("the chance is %g and the mean Ct %g, not 0.8 and 26", virus, ct)
	}
}
