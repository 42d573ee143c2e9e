package intake

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Conflict refuses a submission that would overwrite something which its sender has not seen. It wraps ErrConflict.
type Conflict struct {
	// What names the thing that has changed, as in "the results of the pools".
	What string
	// IDs are the people or pools concerned, if any.
	IDs []string
}

func (e *Conflict) Error() string {
	what := e.What
	if len(e.IDs) > 0 {
		what += " " + phrase.IDs(e.IDs)
	}
	return fmt.Sprintf("nothing was saved, because somebody has changed %s meanwhile; look again, and repeat whatever is still right", what)
}

func (e *Conflict) Unwrap() error { return ErrConflict }

var changedRows = map[input.Kind]string{
	input.People: "the details of", input.Samples: "the register for", input.Contacts: "the contacts of",
	input.Pools: "the members of the pools", input.Results: "the results of the pools", input.Status: "the tests of",
}

// checkNothingUnseen refuses a submission that changes what somebody else changed after the event Seen.
// Two submissions about different people or pools do not conflict, and nor do two that agree.
func (c *Change) checkNothingUnseen() error {
	if c.sub.Seen == 0 || c.sub.Seen == c.view.Seq() {
		return nil
	}
	if c.sub.Seen > c.view.Seq() {
		return &Conflict{What: "the whole log"} // it was restored from a backup
	}
	seen := c.view.At(c.sub.Seen)
	changesSettings := slices.ContainsFunc(c.before, func(e event) bool {
		_, isSettings := e.body.(*eventlog.Settings)
		return isSettings
	})
	if changesSettings && cohort.SettingsAt(c.view, input.LastDay) > c.sub.Seen {
		return &Conflict{What: "the settings"}
	}
	for _, b := range c.batches {
		err := c.checkRowsUnseen(b, seen)
		if err != nil {
			return err
		}
	}
	for _, action := range c.sub.Actions {
		err := c.checkCasesUnseen(action, seen)
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Change) checkRowsUnseen(b *batch, seen eventlog.View) error {
	kind, sentOn := b.given.Kind, input.Day(b.leavesOpen.GetSentOn())
	ours, err := changesBetween(c.view, c.drafted, kind, b.Dates, sentOn)
	if err != nil {
		return err
	}
	// A result is meant for the members whom its pool had when the sender looked.
	kinds := []input.Kind{kind}
	if kind == input.Results {
		kinds = append(kinds, input.Pools)
	}
	for _, theirKind := range kinds {
		theirs, err := changesBetween(seen, c.view, theirKind, b.Dates, sentOn)
		if err != nil {
			return err
		}
		var both []string
		for _, their := range theirs {
			at := slices.IndexFunc(ours, func(our tableChange) bool { return our.date == their.date })
			// Pools that were not there to be seen are no other pools than the sender meant.
			if at < 0 || theirKind != kind && their.before == nil {
				continue
			}
			ourIDs := ours[at].subjects(kind)
			both = append(both, slices.DeleteFunc(their.subjects(theirKind), func(id string) bool { return !sortedHas(ourIDs, id) })...)
		}
		if len(both) > 0 {
			return &Conflict{What: changedRows[theirKind], IDs: both}
		}
	}
	return nil
}

// checkCasesUnseen refuses an action about somebody whose case is no longer the case that the sender saw.
func (c *Change) checkCasesUnseen(action input.Action, seen eventlog.View) error {
	if action.Kind == input.Note || action.Kind == input.Erased {
		return nil
	}
	then, errThen := cases.Read(seen, action.Date)
	now, err := cases.Read(c.view, action.Date)
	if err = cmp.Or(errThen, err); err != nil {
		return err
	}
	changed := slices.DeleteFunc(slices.Clone(action.People), func(person string) bool { return cases.Alike(then.Of(person), now.Of(person)) })
	if len(changed) > 0 {
		return &Conflict{What: "the case of", IDs: changed}
	}
	return nil
}
