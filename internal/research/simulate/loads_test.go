package simulate

import (
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

func TestEachInfectionFollowsOneMeasuredCourse(t *testing.T) {
	o := outbreak(func(c *Config) {
		c.People, c.Days, c.Loads = 500, 30, true
		c.Courses = [][]viralcourse.Swab{
			{{Day: 2, Ct: 20}, {Day: 3, Ct: 21}, {Day: 4, Ct: 40}},
			{{Day: 2, Ct: 30}, {Day: 3, Ct: 31}},
		}
	})
	started := map[float64]int{}
	for date := FirstTestDay; date < o.LastTestDay(); date++ {
		tomorrow := o.Loads(date + 1)
		for id, ct := range o.Loads(date) {
			switch {
			case ct == 20 || ct == 30:
				started[ct]++
				if tomorrow[id] != ct+1 {
					t.Errorf("%s goes from Ct %g to %g", id, ct, tomorrow[id])
				}
			case ct != 0 && tomorrow[id] != 0:
				t.Errorf("%s has Ct %g after the course has ended", id, tomorrow[id])
			}
		}
	}
	if started[20] < 5 || started[30] < 5 {
		t.Errorf("the courses were drawn %v times", started)
	}
}
