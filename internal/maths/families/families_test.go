package families_test

import (
	"reflect"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/families"
)

func TestEverybodyIsInOneFamily(t *testing.T) {
	for _, c := range []struct {
		people int
		family []int32
		want   [][]uint32
	}{
		{0, nil, nil},
		{2, nil, [][]uint32{{0}, {1}}},
		{5, []int32{-1, 0, 1, 0, -1}, [][]uint32{{1, 3}, {2}, {0}, {4}}},
	} {
		x := families.New(c.people, c.family)
		var got [][]uint32
		for f := range x.Len() {
			got = append(got, x.Members(f))
		}
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("families of %v = %v, want %v", c.family, got, c.want)
		}
	}
}
