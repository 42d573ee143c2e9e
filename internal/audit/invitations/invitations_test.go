package invitations_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/invitations"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

var date = logtest.Day(5)

// invitedSite has an invitation that is written by hand, so that no test depends on the choice's constants.
func invitedSite(t *testing.T) (site *logtest.Site, event uint64) {
	site = logtest.EmptySite(t)
	site.Send(logtest.Table(input.People, "person,class p1, p10,9A p2,9A p3,10A p4,=1+1 p5,10A p6,10A"),
		logtest.Table(input.Pools, "date,pool,person 2026-03-02,A,p2 2026-03-02,A,p3 2026-03-04,A,p3"))
	invitation := &eventlog.Invitation{
		People:       eventlog.JoinIDs([]string{"p1", "p10", "p2", "p3", "p4", "p5", "p6"}),
		Value:        []float32{0.001, 0.02, 0.02, 0.03, 0.5, 0.04, 0.01},
		AllowedTests: new(uint32(2)), PlannedTests: 1,
	}
	for _, reason := range []budget.Reason{budget.Overdue, budget.Routine, budget.NotChosen, budget.Resting, budget.AtHome, budget.Family, budget.NotChosen} {
		invitation.Reasons = append(invitation.Reasons, byte(reason))
	}
	return site, site.Invite(date, invitation)
}

func csvOf(l *invitations.Listing, names directory.Book) string {
	var text strings.Builder
	_ = l.Sheet(names).WriteCSV(&text) // a Builder takes anything
	return text.String()
}

func TestTheListingIsByGroupAndSafeInASpreadsheet(t *testing.T) {
	site, event := invitedSite(t)
	before := logtest.Must(invitations.Read(site.Log.View(), date))
	const wantBefore = `date,person,invited,reason,reason_text,value,rank,days_since_sample,sampled,class,name
2026-03-05,p10,yes,routine,their turn,0.02,3,,,9A,'@Pupil
2026-03-05,p5,yes,family,somebody in their family may be infected,0.04,1,,,10A,
2026-03-05,p1,yes,overdue,too long without a sample,0.001,6,,,,
`
	got := csvOf(before.OnlyInvited(), directory.Book{"p10": {Name: "@Pupil"}})
	if got != wantBefore || before.Event != event || before.Actor != "lab" || before.Asked != 3 || before.Available != 6 {
		t.Errorf("got %+v with\n%s", before.Summary, got)
	}

	// The choice did not know of p6's sample of 3 March, which is logged late.
	site.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-03,A,p6 2026-03-05,A,p10 2026-03-05,A,p1 2026-03-05,A,p6"))
	const wantAfter = `date,person,invited,reason,reason_text,value,rank,days_since_sample,sampled,class
2026-03-05,p2,no,not-chosen,not chosen,0.02,3,3,no,9A
2026-03-05,p10,yes,routine,their turn,0.02,3,,yes,9A
2026-03-05,p3,no,resting,"not chosen, after samples on two days in a row",0.03,2,1,no,10A
2026-03-05,p5,yes,family,somebody in their family may be infected,0.04,1,,no,10A
2026-03-05,p6,no,not-chosen,not chosen,0.01,5,,yes,10A
2026-03-05,p4,no,at-home,at home,0.5,,,no,'=1+1
2026-03-05,p1,yes,overdue,too long without a sample,0.001,6,,yes,
`
	got = csvOf(logtest.Must(invitations.Read(site.Log.View(), date)), nil)
	if got != wantAfter {
		t.Errorf("got\n%s", got)
	}
}

func TestAnAccountGivesTheReasonAndNamesNobodyElse(t *testing.T) {
	site, _ := invitedSite(t)
	for person, want := range map[string][]string{
		"p6": {"On 2026-03-05, p6 was not asked for a sample: not chosen.", "0.01 infections, which ranks 5 among the 6", "anybody was asked is 0.02."},
		"p2": {"Value is not all that counts", "last sample was 3 days before", "could spend 2 tests and any number of samples. The plan asked 3 people, for 1 pool."},
		"p4": {"not asked for a sample: at home.", "played no part"},
		"p1": {"p1 was asked for a sample: too long", "goes first, whatever the value", "No sample of theirs was on record", "does not say yet"},
	} {
		text := logtest.Must(invitations.Person(site.Log.View(), person, date)).String()
		for _, part := range want {
			if !strings.Contains(text, part) || strings.Contains(text, "p5") {
				t.Errorf("want %q in\n%s", part, text)
			}
		}
	}
}

func TestWhatIsNotThere(t *testing.T) {
	site, event := invitedSite(t)
	_, err := invitations.Person(site.Log.View(), "P1", date)
	if !errors.Is(err, invitations.ErrNoMember) {
		t.Errorf("an unknown id gives %v", err)
	}
	_, err = invitations.Read(site.Log.View(), date+1)
	if !errors.Is(err, invitations.ErrNoInvitation) || !strings.Contains(err.Error(), "the latest is for 2026-03-05") {
		t.Errorf("another date gives %v", err)
	}
	site.Do(stages.Submission{Retract: event})
	_, err = invitations.Read(site.Log.View(), date)
	if !errors.Is(err, invitations.ErrNoInvitation) || !strings.Contains(err.Error(), "retracted") || invitations.Latest(site.Log.View()) != input.Undated {
		t.Errorf("a retracted invitation gives %v", err)
	}
}
