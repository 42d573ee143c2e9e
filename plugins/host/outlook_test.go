package host

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

func TestAnOutlookIsChecked(t *testing.T) {
	// infected is for two people, and the second person's values begin as given.
	infected := func(second ...float32) []byte {
		values := make([]float32, 2*sdk.OutlookDays)
		copy(values[sdk.OutlookDays:], second)
		return protocol.Pack(values)
	}
	nan, infinity := float32(math.NaN()), float32(math.Inf(1))
	for want, resp := range map[string]*protocol.OutlookResponse{
		"23 probabilities":          {Infected: infected()[4:]},
		"0 probabilities":           {Reach: protocol.Pack([]float32{1, 1})},
		"person 1 has NaN":          {Infected: infected(nan)},
		"-0.5 for an infection":     {Infected: infected(0, -0.5)},
		"person 1 add up to 1.25":   {Infected: infected(0.5, 0.75)},
		"reach of the wrong length": {Infected: infected(), Reach: protocol.Pack([]float32{1})},
		"a reach of -1":             {Infected: infected(), Reach: protocol.Pack([]float32{1, -1})},
		"a reach of +Inf":           {Infected: infected(), Reach: protocol.Pack([]float32{infinity, 1})},
		"sources of the wrong":      {Infected: infected(), Sources: []byte{1, 2}},
		"source 256":                {Infected: infected(), Sources: protocol.Pack([]uint32{0, 256})},
	} {
		_, err := outlookOf(resp, 2)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	rounded, err := outlookOf(&protocol.OutlookResponse{Infected: infected(slices.Repeat([]float32{0.08334}, sdk.OutlookDays)...)}, 2)
	if err != nil || len(rounded.Infected) != 2*sdk.OutlookDays || rounded.Reach != nil || rounded.Sources != nil {
		t.Errorf("a sum just above 1, without the optional parts, gave %+v and %v", rounded, err)
	}
}
