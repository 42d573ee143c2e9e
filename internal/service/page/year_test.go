package page_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

const yearPeople, yearRounds = 100_000, 365

// BenchmarkViews opens each view of a cohort of 100,000 people after a year of
// daily rounds, each with a whole roster and a barcode for every sample. The log
// takes minutes to make and 3 GB, and is kept in the folder GTPIPE_YEAR if that is set.
func BenchmarkViews(b *testing.B) {
	dir := cmp.Or(os.Getenv("GTPIPE_YEAR"), b.TempDir())
	if err := os.MkdirAll(dir, 0o700); err != nil {
		b.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(dir, "city.names")); err != nil {
		makeYear(b, filepath.Join(dir, "city.log"))
	}
	s := serveFolder(b, dir)
	p := openTab(startBrowser(b), b, s.URL)
	last := input.Today().String()
	s.In("city").Post("/actions", `{"action": "isolate", "people": ["p20002"], "reason": "timed"}`)
	views := [][2]string{
		{"person-at-home", "people/p20002"},
		{"today", "today"}, {"rounds", "rounds"}, {"people", "people"}, {"cases", "cases"}, {"report", "report"}, {"uploads", "upload"}, {"quality", "quality"},
		{"register", "round/" + last + "/here"}, {"bench", "round/" + last + "/bench"}, {"retests", "round/" + last + "/retests"}, {"calls", "round/" + last + "/done"},
		{"old-calls", "round/" + (input.Today() - 200).String() + "/done"}, {"person", "people/p20000"},
		{"results", "round/" + last + "/results"}, {"settings", "settings"}, {"plan-with-draft", "round/" + (input.Today() + 1).String() + "/plan"},
	}
	for b.Loop() {
		for _, view := range views {
			var took []float64
			for range 5 {
				// An entry makes the daemon work the cases out again.
				s.In("city").Post("/actions", `{"action": "note", "people": ["p20001"], "reason": "timed"}`)
				p.do(chromedp.Navigate("about:blank"))
				began := time.Now()
				p.do(chromedp.Navigate(s.URL + "/#/city/" + view[1]))
				p.until(loaded)
				took = append(took, float64(time.Since(began).Milliseconds()))
			}
			if evaluate[bool](p, `!!document.querySelector('main > .notice.bad, .region > p.notice.bad')`) {
				b.Fatalf("%s shows an error: %s", view[0], evaluate[string](p, shown))
			}
			b.ReportMetric(median(took), "ms-"+view[0])
			b.Logf("%s: %v ms, the last with %s", view[0], took, evaluate[string](p, slowRequests))
		}
	}
}

// slowRequests says when each request that took a while began and ended, in milliseconds.
const slowRequests = `performance.getEntriesByType('resource').filter(r => r.initiatorType === 'fetch' && r.duration > 20)
	.map(r => r.name.split('?')[0].split('/').at(-1) + ' ' + Math.round(r.startTime) + '–' + Math.round(r.responseEnd)).join(', ')`

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// makeYear logs the rounds, and times the last month's in turn with the same rounds
// in a new cohort. The last is decoded from its Cts. The others have a decoder that logs no
// iterations, to spare the disk.
func makeYear(b *testing.B, path string) {
	const month = 30
	config := offline.Config{Log: eventlog.Options{Scratch: true}, Plugins: logtest.Plugins(b.TempDir())}
	c, err := offline.Open(path, config)
	if err != nil {
		b.Fatal(err)
	}
	quick, usual := input.DefaultSettings(), input.DefaultSettings()
	quick.Decoder, quick.Denoiser = "dd", "bernoulli"
	young := logtest.Must(offline.Scratch(config))
	defer young.Close()
	took := map[*offline.Cohort][]float64{}
	for day := range yearRounds {
		date := input.Today() - yearRounds + 1 + input.Day(day)
		sub, cohorts := stages.Submission{Tables: cityDay(b, day, date), Settings: &quick, SettingsFrom: date}, []*offline.Cohort{c}
		if day == yearRounds-1 {
			sub.Settings = &usual
		} else if day >= yearRounds-1-month {
			cohorts = append(cohorts, young)
		}
		for _, cohort := range cohorts {
			began := time.Now()
			if _, err = cohort.Submit(b.Context(), sub); err == nil {
				err = cohort.Wait(b.Context())
			}
			if err != nil {
				b.Fatal(err)
			} else if len(cohorts) > 1 {
				took[cohort] = append(took[cohort], float64(time.Since(began).Milliseconds()))
			}
		}
	}
	b.Logf("a round takes %v ms in a cohort's twelfth month and %v ms in its first", median(took[c]), median(took[young]))
	names := make([]directory.Entry, yearPeople)
	for i := range names {
		names[i] = directory.Entry{Person: fmt.Sprint("p", i), Name: fmt.Sprint("Pupil ", i), Phone: fmt.Sprintf("000-%06d", i)}
	}
	listed := stages.Submission{Tables: cityDay(b, yearRounds-1, input.Today())[:1]}
	_, _, err = c.Names.Submit(b.Context(), c.Submit, listed, table.Report{Kind: input.People.String(), Private: names, HasNames: true, HasPhones: true})
	if err = errors.Join(err, c.Close()); err != nil {
		b.Fatal(err)
	}
}

// cityDay returns a day's tables. Ten people join and ten drop off the roster,
// a hundred are infected, and each sample goes into three pools of 30.
func cityDay(b *testing.B, day int, date input.Day) []*input.Table {
	const pools = yearPeople / 30
	people, samples := input.NewBuilder(input.People, "roster"), input.NewBuilder(input.Samples, "tubes")
	layout, results := input.NewBuilder(input.Pools, "plan"), input.NewBuilder(input.Results, "plates")
	random, positive := rand.New(rand.NewPCG(1, uint64(day))), map[string]bool{}
	var err error
	for i := 10 * day; i < yearPeople+10*day; i++ {
		person, infected := fmt.Sprint("p", i), random.IntN(1000) == 0
		groups := input.Groups(fmt.Sprintf("class\t%d\tsite\t%d", i/25, i/1000))
		err = cmp.Or(err, people.Add(input.Row{Date: date, Person: person, Detail: input.Detail{Groups: groups}}),
			samples.Add(input.Row{Date: date, Person: person, Detail: input.Detail{Barcode: fmt.Sprint("T", day*1_000_000+i)}}))
		for plate := range 3 {
			pool := fmt.Sprint("w", plate*pools+random.IntN(pools))
			positive[pool] = positive[pool] || infected
			err = cmp.Or(err, layout.Add(input.Row{Date: date, Group: pool, Person: person}))
		}
	}
	for pool, is := range positive {
		row := input.Row{Date: date, Group: pool, Result: input.Negative}
		if is {
			row.Result, row.Ct = input.Positive, input.Number{Value: float32(30 + random.NormFloat64()/2), Given: true}
		}
		err = cmp.Or(err, results.Add(row))
	}
	if err != nil {
		b.Fatal(err)
	}
	return []*input.Table{people.Table(), samples.Table(), layout.Table(), results.Table()}
}
