package study

import (
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

func TestAClassStandsInForTheFamiliesOfJoinedLists(t *testing.T) {
	classes := &input.Table{Kind: input.People, FamilyFrom: "class"}
	for want, other := range map[string]*input.Table{"class": {Kind: input.People, LacksFamily: true}, "": {Kind: input.People}} {
		joined, err := join([]*input.Table{other, classes})
		if err != nil || joined.FamilyFrom != want {
			t.Errorf("got %q and %v, want %q", joined.FamilyFrom, err, want)
		}
	}
}
