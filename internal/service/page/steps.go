package page

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/warning"
)

// retestsShown is the most of a round's retests, and of its excuses, that are listed.
const retestsShown = 200

// Steps says how far a round has come, also if it has yet to begin.
type Steps struct {
	// OnBudget says that only some people are asked for a sample. Chosen says that an invitation names them, and Invited counts them.
	OnBudget bool `json:"on_budget"`
	Chosen   bool `json:"chosen"`
	Invited  int  `json:"invited"`
	// Received and Absent count the samples on record.
	Received int `json:"received"`
	Absent   int `json:"absent"`
	// Unlisted counts, until there are results, the expected people whom a register of received samples lacks.
	Unlisted int `json:"unlisted"`
	// Pools counts the pools, Reported those with a result, and Results all results.
	Pools    int `json:"pools"`
	Reported int `json:"reported"`
	Results  int `json:"results"`
	// OwnPools says that the pools are this date's, and not undated ones.
	OwnPools bool `json:"own_pools"`
	// Called says that it has calls, and WasCalled that it has had some.
	Called    bool `json:"called"`
	WasCalled bool `json:"was_called"`
	// Unexplained says that a pool is positive though nobody in it is flagged.
	Unexplained bool `json:"unexplained"`
	// Unpooled counts those whose sample came but is in no pool. UnpooledWithoutConsent counts instead those of them who have refused testing.
	Unpooled               int `json:"unpooled"`
	UnpooledWithoutConsent int `json:"unpooled_without_consent"`
	// Retests are those whom it left in doubt and who still await a retest, which
	// for the Disputed is of a new sample. Retested are the individual tests of its samples.
	Retests  []string `json:"retests"`
	Disputed []string `json:"disputed"`
	Retested []Retest `json:"retested"`
	// Untested counts the Retests who have no call, because their pools or their own test gave no valid result.
	Untested int `json:"untested"`
	// Excused says why no retest is due from others whom some revision left in
	// doubt: by a cases.NoRetestReason, or else by the call that they have now.
	Excused map[string]string `json:"excused"`
	// Isolating are those who should be at home, until there are results.
	Isolating []string `json:"isolating"`
	// WithoutConsent are those who have refused testing, until there are results.
	WithoutConsent []string `json:"without_consent"`
}

// Retest is an individual test of one of a round's samples.
type Retest struct {
	Person string         `json:"person"`
	Test   input.TestType `json:"test"`
	Result input.Result   `json:"result"`
	Sample input.Day      `json:"sample"`
	Ran    input.Day      `json:"ran,omitzero"`
}

func retestOf(row input.Row, sample input.Day) Retest {
	return Retest{row.Person, row.Test, row.Result, sample, row.Ran}
}

// ReadSteps returns those of the round on a date.
func ReadSteps(view eventlog.View, date input.Day) (*Steps, error) {
	progress, errProgress := cohort.Shared(view, date, readProgress)
	today, err := cohort.Today(view)
	err = cmp.Or(errProgress, err)
	if err != nil {
		return nil, err
	}
	// A round's retests are today's tasks, so that the round and Today agree.
	list, err := cases.Read(view, max(today, date))
	if err != nil {
		return nil, err
	}
	s := *progress
	s.Retests, s.Disputed, s.Excused = []string{}, []string{}, map[string]string{}
	for _, task := range list.Tasks {
		if !isRetestOf(task, date) {
			continue
		}
		s.Retests = append(s.Retests, task.Person)
		if list.Of(task.Person).Disputed {
			s.Disputed = append(s.Disputed, task.Person)
		}
	}
	return &s, cmp.Or(s.addUntested(view, date), s.addExcused(view, date, list))
}

func (s *Steps) addUntested(view eventlog.View, date input.Day) error {
	if !s.Called || len(s.Retests) == 0 {
		return nil
	}
	digest, err := cohort.ReadDigest(view, cohort.Outcome(view, date).Seq)
	if err != nil {
		return err
	}
	for _, person := range s.Retests {
		if digest.Call(person) == calls.Untested {
			s.Untested++
		}
	}
	return nil
}

// readProgress returns the part of a round's Steps that does not depend on the clock.
func readProgress(view eventlog.View, date input.Day) (*Steps, error) {
	tests, errTests := cohort.Tests(view, date)
	pools, err := cohort.ReadPools(view, date)
	err = cmp.Or(errTests, err)
	if err != nil {
		return nil, err
	}
	s := &Steps{
		Pools: len(pools.Result), Reported: len(pools.Result) - len(pools.Missing), Results: pools.Results.Len(), OwnPools: len(view.InForce(input.Pools, date)) > 0,
		Called: cohort.Outcome(view, date).Type == eventlog.TypeDecision, WasCalled: cases.CountedDecision(view, date).Seq != 0,
		Retested: []Retest{}, Isolating: []string{}, WithoutConsent: []string{},
	}
	if s.Called {
		record, err := view.Read(cohort.Outcome(view, date).Seq)
		if err != nil {
			return nil, err
		}
		s.Unexplained = slices.ContainsFunc(record.GetDecision().GetWarnings(), func(w *eventlog.Warning) bool {
			code := warning.Code(w.GetCode())
			return code == warning.UnexplainedPool || code == warning.EmptyPool
		})
	}
	err = s.addChoice(view, date)
	if err != nil {
		return nil, err
	}
	samples := pools.Samples
	received := make([]string, 0, samples.Len())
	for i := range samples.Len() {
		if samples.DetailOf(i).State == input.Received {
			received = append(received, samples.PersonIDs[i])
		}
	}
	s.Received, s.Absent = len(received), samples.Len()-len(received)
	if s.Pools > 0 {
		err = s.countUnpooled(view, date, received, pools.Layout.PersonIDs)
		if err != nil {
			return nil, err
		}
	}
	for i := range min(tests.Len(), retestsShown) {
		s.Retested = append(s.Retested, retestOf(tests.Row(i), date))
	}
	if s.Results > 0 {
		return s, nil
	}
	return s, cmp.Or(s.addIsolating(view, date), s.addWithoutConsent(view, date), s.addUnlisted(view, date))
}

func (s *Steps) addChoice(view eventlog.View, date input.Day) error {
	e, err := readExpectation(view, date)
	s.OnBudget = e != nil
	if s.OnBudget && e.invitation != nil {
		s.Chosen, s.Invited = true, len(e.invitation.Invited())
	}
	return err
}

// countUnpooled takes the people with a sample and the people in the pools, both in byte order.
func (s *Steps) countUnpooled(view eventlog.View, date input.Day, received, pooled []string) error {
	var unpooled []string
	for i, place := range canonical.Places(received, pooled) {
		if place == canonical.Absent {
			unpooled = append(unpooled, received[i])
		}
	}
	if len(unpooled) == 0 {
		return nil
	}
	people, err := roster.Read(view, date)
	if err != nil {
		return err
	}
	for _, person := range unpooled {
		if people.Of(person).Consent == input.ConsentRefused {
			s.UnpooledWithoutConsent++
		} else {
			s.Unpooled++
		}
	}
	return nil
}

func isRetestOf(task cases.Task, round input.Day) bool {
	return task.Kind == cases.Retest && task.Sample == round
}

func (s *Steps) addIsolating(view eventlog.View, date input.Day) error {
	list, err := cases.Read(view, date)
	if err != nil {
		return err
	}
	for _, c := range list.Cases {
		if c.State == cases.Isolating {
			s.Isolating = append(s.Isolating, c.Person)
		}
	}
	return nil
}

func (s *Steps) addWithoutConsent(view eventlog.View, date input.Day) error {
	people, err := roster.Read(view, date)
	s.WithoutConsent = append(s.WithoutConsent, people.WithoutConsent()...)
	return err
}

func (s *Steps) addUnlisted(view eventlog.View, date input.Day) error {
	if s.Received == 0 {
		return nil
	}
	register, _, err := registerLines(view, date)
	for _, line := range register {
		if line.Unlisted {
			s.Unlisted++
		}
	}
	return err
}

func (s *Steps) addExcused(view eventlog.View, date input.Day, list *cases.List) error {
	// An earlier decision is left out if some of its results were retracted since.
	counted := cases.CountedDecision(view, date)
	decisions := slices.DeleteFunc(slices.Clone(view.Entries(eventlog.TypeDecision, date)), func(e eventlog.Entry) bool {
		_, lost := cases.ResultsOf(view, e)
		return e.Seq > counted.Seq || e != counted && lost > 0
	})
	revisions, err := cohort.ReadDigests(view, decisions)
	if err != nil || !s.WasCalled {
		return err
	}
	for _, revision := range slices.Backward(revisions) {
		for _, person := range revision.Retest {
			due := slices.ContainsFunc(list.TasksOf(person), func(task cases.Task) bool { return isRetestOf(task, date) })
			if len(s.Excused) == retestsShown || due {
				continue
			}
			call := revisions[len(revisions)-1].Call(person)
			if call != calls.Retest {
				s.Excused[person] = call.String()
				continue
			}
			reason := list.WhyNoRetest(person, date)
			if reason != "" {
				s.Excused[person] = string(reason)
			}
		}
	}
	return nil
}
