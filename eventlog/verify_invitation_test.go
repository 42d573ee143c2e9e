package eventlog_test

import (
	"math"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestVerifyChecksTheFormOfAnInvitation(t *testing.T) {
	site := logtest.EmptySite(t)
	seq := site.Invite(logtest.Day(2), &eventlog.Invitation{People: "a\nb\n", Reasons: []byte{1, 32}, Value: []float32{0.5, 0}})
	site.Do(stages.Submission{Retract: seq})
	honest := logtest.ReadEvents(site.Close())
	wantSound(t, verify(t, honest.Forge(t, true), byOperator()))
	for _, c := range []struct {
		edit func(*eventlog.Invitation)
		want string
	}{
		{func(v *eventlog.Invitation) { v.People = "b\na\n" }, "out of order"},
		{func(v *eventlog.Invitation) { v.People = "a\na\n" }, "twice over"},
		{func(v *eventlog.Invitation) { v.Reasons = v.GetReasons()[1:] }, "differ in number"},
		{func(v *eventlog.Invitation) { v.Value[0] = float32(math.NaN()) }, "not finite"},
		{func(v *eventlog.Invitation) { v.Value[1] = -1 }, "negative"},
		{func(v *eventlog.Invitation) { v.AsOf = seq }, "later event"},
	} {
		events := honest.Clone()
		c.edit(events[seq-1].GetInvitation())
		wantFault(t, verify(t, events.Forge(t, true), byOperator()), seq, c.want)
	}
}
