package weeks

import (
	"cmp"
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
		if isBarcode(t.person) {
			t.person, t.date = m.tubeWithBarcode(t.person, t.ran)
		} else {
			t.date = cmp.Or(stated, m.tubeToRetest(last, all), t.ran)
		}
	}
	return latestOutcomes(all)
}

// tubeWithBarcode finds a barcode's tube. A barcode that no register has is taken for a person.
func (m *model) tubeWithBarcode(code string, ran day) (string, day) {
	for date := ran; date >= max(ran-14, 1); date-- {
		person := owner(m.register(date), code)
		if person != "" {
			return person, date
		}
	}
	return code, ran
}

// tubeToRetest returns the date of the earlier tube that a PCR is a retest of, or 0.
func (m *model) tubeToRetest(t *ownTest, all []*ownTest) day {
	// Beyond the docs: a stated test counts against the tube even if it ran after t.
	before := slices.DeleteFunc(slices.Clone(all), func(other *ownTest) bool { return other.ran >= t.ran && !other.stated })
	had := latestOutcomes(before)
	for date := t.ran; date >= max(t.ran-3, 1); date-- {
		// Beyond the docs: a later sample with a valid PCR is the person's latest tube.
		if date < t.ran && had[sample{t.person, date, pcr}].isValid() {
			return 0
		}
		pools := m.poolResults(t.person, date)
		if len(pools) == 0 && m.register(date)[t.person]["state"] != "received" {
			continue
		}
		suspect := pools[positive] + pools[invalid]
		if suspect == 0 || t.result == positive && pools[negative] >= suspect {
			return 0
		}
		return date
	}
	return 0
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
