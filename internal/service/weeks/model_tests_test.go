package weeks

import (
	"cmp"
	"maps"
	"slices"
)

const (
	pcr     = "pcr"
	antigen = "antigen"
)

// sample names one type of test of one person's sample.
type sample struct {
	person string
	date   day
	test   string
}

type outcome struct {
	result string
	ran    day
}

func (o outcome) isValid() bool { return o.result == positive || o.result == negative }

// ownTest is one row of tests. Its sample has no date until the test is placed.
type ownTest struct {
	sample
	outcome
	stated bool
}

// placeTests applies "Which sample a test is of".
func (m *model) placeTests() map[sample]outcome {
	var all []*ownTest
	for _, e := range m.all(tests) {
		for _, r := range e.rows {
			t := &ownTest{sample{r["person"], parseDay(r["sample_date"]), r["test"]}, outcome{r["result"], e.date}, r["sample_date"] != ""}
			if t.test == antigen {
				t.date = e.date
			}
			all = append(all, t)
		}
	}
	byRun := slices.Clone(all)
	slices.SortStableFunc(byRun, func(a, b *ownTest) int { return cmp.Compare(a.ran, b.ran) })
	named := map[*ownTest]string{}
	for _, t := range all {
		named[t] = t.person
	}
	for _, t := range byRun {
		if t.date != 0 {
			continue
		}
		// Beyond the docs: entries are of the same test if they give the same id and day. Of two stated samples the later holds.
		var stated day
		var last *ownTest
		for _, other := range all {
			switch {
			case named[other] != named[t] || other.ran != t.ran || other.test != pcr:
			case other.stated && other.date >= t.ran-14:
				stated = max(stated, other.date)
			case !other.stated:
				last = other
			}
		}
		person, tube := m.tubeWithBarcode(t.person, t.ran)
		if tube != 0 {
			t.person, t.date = person, tube
		} else {
			t.date = cmp.Or(stated, m.tubeToRetest(last), t.ran)
		}
	}
	return latestOutcomes(all)
}

// tubeWithBarcode finds a barcode's tube, or returns the date 0. A barcode that no register has is taken for a person.
func (m *model) tubeWithBarcode(code string, ran day) (string, day) {
	for date := ran; date >= max(ran-14, 1); date-- {
		person := owner(m.register(date), code)
		if person != "" {
			return person, date
		}
	}
	return code, 0
}

// tubeToRetest returns the date of the earlier tube that a PCR is a retest of, or 0.
func (m *model) tubeToRetest(t *ownTest) day {
	for date := t.ran; date >= max(t.ran-3, 1); date-- {
		pools := m.poolResults(t.person, date)
		if len(pools) == 0 && m.register(date)[t.person]["state"] != "received" {
			continue
		}
		suspect := pools[positive] + pools[invalid]
		if suspect == 0 || t.result == positive && pools[negative] >= suspect || m.hasPCRSince(t.person, date, t.ran) {
			return 0
		}
		return date
	}
	return 0
}

// hasPCRSince reports a valid PCR of a person from the date of a tube until the day before end.
// A test counts under the date of its sample if that date is stated, and otherwise under its own day.
func (m *model) hasPCRSince(person string, tube, end day) bool {
	var own []*ownTest
	for _, e := range m.all(tests) {
		for _, r := range e.rows {
			date := cmp.Or(parseDay(r["sample_date"]), e.date)
			if r["test"] == pcr && tube <= date && date < end && cmp.Or(owner(m.register(tube), r["person"]), r["person"]) == person {
				own = append(own, &ownTest{sample: sample{person, date, pcr}, outcome: outcome{r["result"], e.date}})
			}
		}
	}
	return slices.ContainsFunc(slices.Collect(maps.Values(latestOutcomes(own))), outcome.isValid)
}

// latestOutcomes gives each sample the result that was entered last, but never lets an invalid test replace a valid test of another day.
func latestOutcomes(all []*ownTest) map[sample]outcome {
	outcomes := map[sample]outcome{}
	for i, t := range all {
		corrected := slices.ContainsFunc(all[i+1:], func(later *ownTest) bool { return later.sample == t.sample && later.ran == t.ran })
		if !corrected && (t.isValid() || !outcomes[t.sample].isValid()) {
			outcomes[t.sample] = t.outcome
		}
	}
	return outcomes
}

func (m *model) hasValidTest(person string, date day) bool {
	return m.tests[sample{person, date, pcr}].isValid() || m.tests[sample{person, date, antigen}].isValid()
}
