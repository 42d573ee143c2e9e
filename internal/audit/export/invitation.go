package export

import (
	"cmp"
	"fmt"
	"io"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

func invitationSummary(view eventlog.View, r eventlog.Record) string {
	logged := budget.NewInvitation(r.GetInvitation())
	text := fmt.Sprintf("by %q: asks %d of %s for a sample, for %s", logged.GetActor(), len(logged.Invited()),
		phrase.Count(len(logged.Members), "person"), phrase.Count(int(logged.GetPlannedTests()), "pool"))
	standing := budget.InvitationAt(view, r.Day())
	switch {
	case view.Retracted(r.Seq):
		return text + " (retracted)"
	case standing != r.Seq:
		return text + supersededBy(standing)
	}
	return text
}

func writeInvitation(page *phrase.Page, v *eventlog.Invitation) {
	page.Linef("by %s, with version %s of the choice, as of event %d", cmp.Or(v.GetSoftware(), "unnamed software"), v.GetVersion(), v.GetAsOf())
	writeDenoiser(page, v.GetDenoiser())
	page.Linef("the day could spend %s", invitations.AllowanceWords(v.AllowedTests, v.AllowedSamples))
	page.Linef("the plan's options (0 leaves it to gtpipe): seed %d, then %s, pools %d, max pool size %d, max pools per person %d",
		v.GetSeed(), v.GetThen(), v.GetPools(), v.GetMaxPoolSize(), v.GetMaxPoolsPerPerson())
}

func writeReasons(w io.Writer, v *eventlog.Invitation) error {
	return writeRows(w, eventlog.SplitIDs(v.GetPeople()), "reason,value", func(i int) string {
		return fmt.Sprintf("%s,%v", budget.Reason(v.GetReasons()[i]), v.GetValue()[i])
	})
}
