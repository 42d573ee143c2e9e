package timeline

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// tellTests adds a step for each of the person's tests in an event. The step says what was
// entered. Which sample the test is of, and whether the test counts, comes from cohort.Tests.
func (t *teller) tellTests(e eventlog.Entry) error {
	for _, entered := range t.found[e.Seq] {
		entered.Date = e.Date
		test, placed, err := t.place(t.view, entered)
		if err != nil {
			return err
		}
		counts := placed && test.Result == entered.Result && !t.isRetracted(e)
		if !placed {
			// The test is corrected or retracted by now, so its sample is the one that it had when it was entered.
			test, placed, err = t.place(t.view.At(e.Seq), entered)
			if err != nil {
				return err
			}
		}
		if !placed && !t.isOwnID(entered.Person, e.Date) {
			continue
		}
		sampled := e.Date
		if placed {
			sampled = test.Date
		}
		if entered.Result == input.Positive {
			t.caseDays = append(t.caseDays, sampled, e.Date)
		}

		text := t.testWords(entered, sampled)
		key := subject{e.Type, e.Date, entered.Test.String()}
		sample := subject{e.Type, sampled, entered.Test.String()}
		_, hasCountingStep := t.counting[sample]
		isRepeat := t.said[key] == text && (hasCountingStep || !counts)
		if isRepeat || !t.covers(sampled) && !t.covers(e.Date) {
			continue
		}
		t.said[key] = text
		if counts {
			t.counting[sample] = len(t.steps)
		}
		err = t.addEntered(e, Step{Date: sampled, Text: text, Counts: new(false)})
		if err != nil {
			return err
		}
	}
	return nil
}

// place finds, among the tests that count in a view, the one that an entered row is about. The test's Date is that of its sample.
func (t *teller) place(view eventlog.View, entered input.Row) (test input.Row, placed bool, err error) {
	tests, err := explain.TestsOf(view, t.person, max(entered.Date-cohort.BarcodeWithin, input.FirstDay), entered.Date)
	at := slices.IndexFunc(tests, func(test input.Row) bool {
		asEntered := test.Date == entered.Date && test.Ran == entered.Ran
		ofEarlierTube := entered.Ran == input.Undated && test.Ran == entered.Date
		return test.Test == entered.Test && (asEntered || ofEarlierTube)
	})
	if at < 0 {
		return input.Row{}, false, err
	}
	return tests[at], true, err
}

// isOwnID reports whether an id is the person's, or the barcode of the person's sample of a date.
func (t *teller) isOwnID(id string, date input.Day) bool {
	return id == t.person || slices.ContainsFunc(t.view.Entries(eventlog.TypeSamples, date), func(e eventlog.Entry) bool {
		return slices.ContainsFunc(t.found[e.Seq], func(sample input.Row) bool { return sample.Barcode == id })
	})
}

func (t *teller) testWords(entered input.Row, sampled input.Day) string {
	name := map[input.TestType]string{input.PCR: "own PCR test ", input.Antigen: "antigen test "}[entered.Test]
	entered.Test = input.PCR
	if sampled != entered.Date {
		entered.Ran = entered.Date
	}
	text := name + canonical.Says(input.Status, entered)
	if sampled != entered.Date {
		text += ", taken to be of the sample of " + sampled.String()
	}
	if entered.Person != t.person {
		text += ", entered under barcode " + entered.Person
	}
	return text
}

// markUncounted sets Counts in the steps of tests, and says so of the tests that another entry outranks.
func (t *teller) markUncounted() {
	for _, at := range t.counting {
		*t.steps[at].Counts = true
	}
	for i, step := range t.steps {
		if step.Counts != nil && !*step.Counts && !step.Retracted {
			t.steps[i].Text += " (does not count: another entry has taken its place)"
		}
	}
}
