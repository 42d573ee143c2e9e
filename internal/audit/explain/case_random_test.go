package explain_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/audit/timeline"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

var wardPeople = []string{"ann", "bob", "cat", "dan", "eve"}

// randomEntry logs a round, a test, a policy, an overrule or a retraction. It returns the event to retract the entry by, or 0.
func (w ward) randomEntry(random *rand.Rand, retractable []uint64) uint64 {
	pick := func(values ...string) string { return values[random.IntN(len(values))] }
	person, day := pick(wardPeople...), 2+random.IntN(16)
	switch random.IntN(6) {
	case 0:
		text := "date,pool,result"
		for _, pool := range "ABCD" {
			text += fmt.Sprintf(" %s,%c,%s", logtest.Day(2+day%3*6), pool, pick("positive", "negative", "invalid"))
		}
		return w.Send(logtest.Table(input.Results, text))
	case 1, 2:
		return w.test(fmt.Sprintf("%s,%s,%s,%s", logtest.Day(day), person, pick("positive", "positive", "negative"), pick("pcr", "antigen")))
	case 3:
		w.policy(input.Policy{IsolationDays: 4 + random.IntN(8), ConfirmCases: random.IntN(3) == 0})
	case 4:
		kind := input.ActionKind(pick("isolate", "release", "dismiss"))
		c := logtest.Must(cases.Read(w.Log.View(), logtest.Day(day))).Of(person)
		if c == nil || kind == input.Release && c.State != cases.Isolating {
			kind = input.Isolate
		}
		return w.act(kind, person, day, 0)
	default:
		w.retract(retractable[random.IntN(len(retractable))])
	}
	return 0
}

func TestAccountsAgreeWithTheListOfCasesAfterRandomEntries(t *testing.T) {
	unsafe := regexp.MustCompile(`\b(ann|bob|cat|dan|eve)\b|%|undated|1970|  |because,| [.;]`)
	for seed := range uint64(8) {
		random, w := rand.New(rand.NewPCG(seed, 0)), newWard(t)
		retractable := []uint64{w.results}
		for range 20 {
			event := w.randomEntry(random, retractable)
			if event != 0 {
				retractable = append(retractable, event)
			}
		}
		view := w.Log.View()
		for _, person := range wardPeople {
			logtest.Must(timeline.Read(view, person, input.Undated, input.LastDay))
			for _, day := range []int{3, 9, 16, 30} {
				list := logtest.Must(cases.Read(view, logtest.Day(day)))
				want := slices.DeleteFunc(slices.Clone(list.Line), func(c cases.Case) bool { return c.Person != person })
				got := logtest.Must(cases.LineOf(view, person, logtest.Day(day)))
				if !slices.EqualFunc(got, want, func(a, b cases.Case) bool {
					return a.Since == b.Since && a.Until == b.Until && a.Sample == b.Sample && a.Evidence == b.Evidence && a.OwnTest == b.OwnTest
				}) {
					t.Errorf("seed %d, day %d: LineOf gives %+v, and Read %+v", seed, day, got, want)
				}
				account := logtest.Must(explain.Case(view, person, logtest.Day(day)))
				listed := list.Of(person)
				atHome := listed != nil && listed.State == cases.Isolating
				if atHome != strings.Contains(account.Lead, ", and may come back on ") || atHome && account.Changes.Case().Until != listed.Until {
					t.Errorf("seed %d, day %d: the list has %+v, and the account is\n%s", seed, day, listed, account)
				}
				if unsafe.MatchString(account.Lead) || strings.Count(account.Lead, ".") > 2 {
					t.Errorf("seed %d, day %d: %s", seed, day, account.Lead)
				}
			}
		}
	}
}
