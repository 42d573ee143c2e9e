package pipeline_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestACorrectedFileOutlastsTheOneThatItCorrects(t *testing.T) {
	s, wrong := newSite(t), results(2, 3, 4, 5, 6)
	wrong.Result[10] = input.Positive
	first := s.send(grid(), wrong).Batches[1].Seq
	second := s.send(results(2, 3, 4, 5, 6))
	if second.Events != 2 {
		t.Errorf("%d events were logged, want the batch and one date", second.Events)
	}
	want := s.calls()
	warnings := s.do(stages.Submission{Retract: first}).Warnings
	if got := s.calls(); len(got) != 5 || !reflect.DeepEqual(got, want) || len(warnings) != 1 {
		t.Errorf("got %v with the warnings %q, want %v", got, warnings, want)
	}
	if warnings := s.do(stages.Submission{Retract: second.Batches[0].Seq}).Warnings; s.calls() != nil || !strings.Contains(fmt.Sprint(warnings), "5 rounds without results") {
		t.Errorf("%v stand, with the warnings %q", s.calls(), warnings)
	}
	if report := must(replay.Run(t.Context(), s.log.View(), logtest.Plugins(""), replay.Options{})); report.Verdict != replay.Identical {
		t.Error(report)
	}
}

func TestAnUpdateOfContactsCanBeSentAgain(t *testing.T) {
	s := newSite(t)
	s.send(csv(input.Contacts, "date,person_a,person_b,minutes d1,p1,p2,5 d1,p1,p3,5"))
	update := stages.Submission{Mode: stages.Update, Tables: []*input.Table{csv(input.Contacts, "date,person_a,person_b,minutes d1,p1,p2,9")}}
	if first, again := s.do(update), s.do(update); again.Events != 0 || again.Batches[0].SameAs != first.Batches[0].Seq {
		t.Errorf("%+v, and then %+v", first, again)
	}
}

// upload is a file as its sender sees it: by day, the rest of the line for each subject.
type upload struct {
	days  map[int]map[string]string
	mode  stages.Mode
	batch uint64
}

// shape is a kind's columns, and the few things that its rows can say.
type shape struct {
	kind             input.Kind
	header           string
	subjects, values []string
}

func (s shape) table(days map[int]map[string]string) *input.Table {
	text := s.header
	for n, rows := range days {
		for subject, value := range rows {
			text += fmt.Sprintf(" d%d,%s%s", n, subject, value)
		}
	}
	return csv(s.kind, text)
}

// draw mostly takes its days from earlier uploads, since repeats are the hard case.
func (s shape) draw(random *rand.Rand, earlier []upload) upload {
	u := upload{days: map[int]map[string]string{}, mode: stages.Mode(random.IntN(3))}
	if len(earlier) > 0 && random.IntN(4) > 0 {
		u.days = maps.Clone(earlier[random.IntN(len(earlier))].days)
	}
	for len(u.days) == 0 || random.IntN(2) == 0 {
		n := 1 + random.IntN(3)
		delete(u.days, n)
		for _, subject := range s.subjects {
			if random.IntN(2) == 0 {
				u.days[n] = maps.Collect(maps.All(u.days[n]))
				u.days[n][subject] = s.values[random.IntN(len(s.values))]
			}
		}
	}
	return u
}

// Whatever was sent and retracted, the rows are those that the uploads left
// would give if they alone were applied, in order.
func TestWhatUploadsInForceSaidIsInForce(t *testing.T) {
	shapes := []shape{
		{input.Results, "date,pool,result", []string{"r1", "r2"}, []string{",positive", ",negative"}},
		{input.Status, "date,person,result", []string{"p1", "p2"}, []string{",positive", ",negative"}},
		{input.People, "date,person,family,risk", []string{"p1", "p2"}, []string{",f1,", ",f2,0.5"}},
		{input.Pools, "date,pool,person", []string{"r1,p1", "r1,p2"}, []string{""}},
		{input.Contacts, "date,person_a,person_b", []string{"p1,p2", "p1,p3"}, []string{""}},
	}
	for seed := range 80 {
		random, s, path := rand.New(rand.NewPCG(uint64(seed), 5)), shapes[seed%len(shapes)], filepath.Join(t.TempDir(), "site.log")
		log := must(eventlog.Open(path, eventlog.Options{Scratch: true}))
		ingest := func(sub stages.Submission) stages.Receipt {
			return must(stages.New(stages.Config{Log: log}).Ingest(t.Context(), sub))
		}
		var sent, inForce []upload
		for step := range 24 {
			if len(inForce) > 0 && random.IntN(3) == 0 {
				batch := inForce[random.IntN(len(inForce))].batch
				ingest(stages.Submission{Retract: batch})
				inForce = slices.DeleteFunc(inForce, func(u upload) bool { return u.batch == batch })
			} else {
				u := s.draw(random, sent)
				sub := stages.Submission{Tables: []*input.Table{s.table(u.days)}, Mode: u.mode}
				got := ingest(sub).Batches[0]
				// Only the same file may share a batch, and with it a retraction.
				if u.batch = got.Seq + got.SameAs; got.Seq == 0 && !slices.ContainsFunc(inForce, func(o upload) bool { return o.batch == u.batch && reflect.DeepEqual(o.days, u.days) }) {
					t.Fatalf("seed %d, step %d: %v was not logged, after %v", seed, step, u, inForce)
				}
				if again := ingest(sub); again.Events != 0 {
					t.Fatalf("seed %d, step %d: a second delivery of %v was logged, after %v", seed, step, u, inForce)
				}
				sent, inForce = append(sent, u), append(inForce, u)
			}
			if step == 16 {
				log.Close()
				if report := must(eventlog.Verify(t.Context(), path, eventlog.VerifyOptions{})); !report.OK {
					t.Fatalf("seed %d: %v", seed, report)
				}
				log = must(eventlog.Open(path, eventlog.Options{Scratch: true}))
			}
			for n := 1; n <= 3; n++ {
				want := map[string]string{}
				for _, u := range inForce {
					if u.days[n] != nil && (u.mode == stages.Replace || u.mode == stages.Update && s.kind == input.Pools) {
						clear(want)
					}
					maps.Copy(want, u.days[n])
				}
				if got := must(cohort.Rows(log.View(), s.kind, day(n))); !slices.Equal(rowTexts(got.Table), s.texts(want)) {
					t.Fatalf("seed %d, step %d, day %d: got %v, want %v from %v", seed, step, n, rowTexts(got.Table), want, inForce)
				}
			}
		}
		log.Close()
	}
}

var knownTexts = map[string][]string{}

func (s shape) texts(rows map[string]string) []string {
	key := fmt.Sprint(s.kind, rows)
	if knownTexts[key] == nil && len(rows) > 0 {
		knownTexts[key] = rowTexts(s.table(map[int]map[string]string{1: rows}))
	}
	return knownTexts[key]
}

func rowTexts(t *input.Table) (texts []string) {
	for i := range t.Len() {
		r := t.Row(i)
		texts = append(texts, fmt.Sprint(r.Person, r.Other, r.Group, r.Result, r.Risk))
	}
	slices.Sort(texts)
	return texts
}
