package intake

import (
	"cmp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
)

// This file finds the rounds that an undated list of people changes through its groups or its members.
// Only the rounds of a denoiser that asks for groups, or for everyone, depend on those.

// noteRegrouping lowers b.regroupsFrom to the first date on which two lists of people differ in who
// is a member, or in a member's groups. diff leads from before to after.
func (b *batch) noteRegrouping(before, after *input.Table, diff canonical.Difference) {
	note := func(date input.Day) {
		date = max(date, input.FirstDay)
		b.regroupsFrom = min(cmp.Or(b.regroupsFrom, date), date)
	}
	for _, row := range diff.Added {
		note(after.DetailOf(int(row)).Joined)
	}
	for _, row := range diff.Missing {
		note(before.DetailOf(int(row)).Joined)
	}
	for k, row := range diff.Was {
		old, now := before.DetailOf(int(row)), after.DetailOf(int(diff.Changed[k]))
		if old.Groups != now.Groups || old.Joined != now.Joined {
			note(min(old.Joined, now.Joined))
		}
		if old.Left != now.Left {
			note(min(cohort.Horizon(old.Left), cohort.Horizon(now.Left)))
		}
	}
}

// checkRegrouping completes b.regroupsFrom, and notes whether the list regroups the whole past of a
// denoiser that asks for groups or for everyone. before is the log without the list.
func (c *Change) checkRegrouping(b *batch, before eventlog.View) error {
	if b.keepsRounds {
		err := c.noteOverriddenRows(b, before)
		if err != nil {
			return err
		}
	}
	// A joiner's or a leaver's date says from when the change is meant, and so needs no warning.
	if b.regroupsFrom == input.FirstDay && round.ReadsGroupsOrMembers(round.DenoiserOf(c.view, input.LastDay)) {
		b.rewritesPast = true
	}
	return nil
}

// noteOverriddenRows looks at the dated rows that no earlier undated list has overridden. The new list changes
// the days of such a row even if a later row has undone the change, so that today's list stays the same.
func (c *Change) noteOverriddenRows(b *batch, before eventlog.View) error {
	lastList := before.Last(eventlog.TypePeople, input.Undated)
	given, err := cohort.GivenBy(before, lastList.Batch)
	if err != nil {
		return err
	}
	sentOn := input.Day(b.leavesOpen.GetSentOn())
	for _, date := range before.Dates(eventlog.TypePeople, input.FirstDay, sentOn-1) {
		wasPending := date > input.Day(given.GetSentOn())
		if !wasPending && before.Last(eventlog.TypePeople, date).Seq < lastList.Seq {
			continue
		}
		changes, err := changesBetween(before, c.drafted, input.People, []input.Day{date}, sentOn)
		if err != nil {
			return err
		}
		for _, ch := range changes {
			b.noteRegrouping(ch.before, ch.after, ch.Difference)
		}
	}
	return nil
}
