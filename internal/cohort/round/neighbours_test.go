package round

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/cohort"
)

func TestNeighbours(t *testing.T) {
	var planned []string
	for n := 1; n <= 110; n++ {
		planned = append(planned, fmt.Sprint("w", n))
	}
	exported := map[string]cohort.Well{"w1": {}, "w10": {Column: 1}, "w2": {Row: 1}, "w11": {Plate: 1, Column: 1}}
	for name, c := range map[string]struct {
		pools    []string
		exported map[string]cohort.Well
		of       string
		want     map[string]string
	}{
		"the middle of a planned plate":  {planned, nil, "w15", map[string]string{"w14": "0.4", "w16": "0.4", "w3": "0.1", "w27": "0.1"}},
		"the end of a planned plate":     {planned, nil, "w96", map[string]string{"w95": "0.4", "w97": "0.3", "w84": "0.1"}},
		"an export's own wells":          {planned, exported, "w1", map[string]string{"w2": "0.4", "w10": "0.1"}},
		"names that are wells":           {strings.Fields("A01 A02 B01 B02 C01"), nil, "B01", map[string]string{"B02": "0.4", "A01": "0.1", "C01": "0.1"}},
		"a series that looks like a row": {strings.Fields("P1 P2 P3 P14"), nil, "P2", map[string]string{"P1": "0.5", "P3": "0.5"}},
		"a pool without a result":        {strings.Fields("7 8 10"), nil, "8", map[string]string{"7": "0.5"}},
		"names without numbers":          {strings.Fields("red green blue"), nil, "green", map[string]string{}},
		"two names for one number":       {strings.Fields("x01 x1 x2"), nil, "x2", map[string]string{"x01": "0.5"}},
	} {
		got := map[string]string{}
		for j, list := range neighbours(c.pools, c.exported) {
			for _, neighbour := range list {
				if c.pools[j] == c.of {
					got[c.pools[neighbour.Pool]] = fmt.Sprintf("%.1f", neighbour.Share)
				}
			}
		}
		if !maps.Equal(got, c.want) {
			t.Errorf("%s: %s has the neighbours %v, want %v", name, c.of, got, c.want)
		}
	}
}
