package round_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// The pipeline decodes a round again only if Touched and the fingerprint both say so.
// A new log that is given the same inputs at once has no earlier outcome to keep, so it
// shows any input that either of the two overlooks.
func TestDecodingStepByStepEqualsDecodingAfresh(t *testing.T) {
	for seed, denoiser := range []string{"kinetics", "seir", "ct", echo} {
		t.Run(denoiser, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(uint64(seed), 21))
			site := logtest.NewSite(t)
			use(t, site, denoiser)
			for _, day := range []int{2, 4, 7} {
				site.Send(logtest.Results(day, 7, 1+random.IntN(25)))
			}
			batches := []uint64{site.Send(rows(input.Status, "sample_date,person,result %s,p2,positive %[1]s,tube1,positive", logtest.Day(3)))}
			changes, actions := changes, []input.ActionKind{}
			if denoiser == echo {
				changes, actions = slices.Concat(changes, changesForEcho), []input.ActionKind{input.Isolate, input.SentHome, input.Release}
			}
			// Every sort of change and of action comes once, in a random order, and then two retractions.
			sorts := len(changes) + len(actions)
			for _, sort := range append(random.Perm(sorts), sorts, sorts) {
				what := "a retraction"
				switch {
				case sort < len(changes):
					table := changes[sort](random)
					what = fmt.Sprint(table.Kind, slices.Collect(table.Rows()))
					batches = append(batches, site.Send(table))
				case sort < sorts:
					kind := actions[sort-len(changes)]
					what = string(kind)
					batches = append(batches, act(site, kind, 2+random.IntN(4), somebody(random), somebody(random)))
				default:
					site.Do(stages.Submission{Retract: batches[random.IntN(len(batches))]})
				}
				view := site.Log.View()
				if !reflect.DeepEqual(outcomes(view), decodeAfresh(t, view, denoiser)) {
					t.Fatalf("the decisions are out of date after %s", what)
				}
			}
		})
	}
}

// changes make one small table each. Between them they reach every input of a released denoiser's round.
var changes = []func(*rand.Rand) *input.Table{
	func(r *rand.Rand) *input.Table { return rows(input.People, "person,family %s,f3", somebody(r)) },
	func(r *rand.Rand) *input.Table {
		return rows(input.People, "date,person,risk %s,%s,0.3", someDay(r), somebody(r))
	},
	func(r *rand.Rand) *input.Table {
		return rows(input.Contacts, "date,person_a,person_b,minutes %s,p7,p%d,200", someDay(r), 10+r.IntN(20))
	},
	func(r *rand.Rand) *input.Table {
		return rows(input.Status, "sample_date,person,result %s,%s,positive", someDay(r), somebody(r))
	},
	// p7 is in positive pools, so this is a retest of the day before, unless a round or an earlier PCR comes between.
	func(r *rand.Rand) *input.Table {
		return rows(input.Status, "date,person,result %s,p7,negative", logtest.Day([]int{3, 5, 8}[r.IntN(3)]))
	},
	// The register says whose tube was tested on a day without a round.
	func(r *rand.Rand) *input.Table {
		return rows(input.Samples, "date,person,barcode %s,%s,tube1", logtest.Day(3), somebody(r))
	},
	func(r *rand.Rand) *input.Table {
		return rows(input.Samples, "date,person,state %s,%s,missing", logtest.Day(4), somebody(r))
	},
	func(r *rand.Rand) *input.Table { return rows(input.Pools, "pool,person r1,%s", somebody(r)) },
	func(r *rand.Rand) *input.Table { return logtest.Results(1+r.IntN(7), 7, 1+r.IntN(25)) },
}

// changesForEcho reach the inputs that the other denoisers of the test do not ask for.
var changesForEcho = []func(*rand.Rand) *input.Table{
	func(r *rand.Rand) *input.Table { return rows(input.People, "person,bus %s,1 newcomer,1", somebody(r)) },
	func(r *rand.Rand) *input.Table {
		return rows(input.Status, "date,person,result,test %s,%s,negative,antigen", someDay(r), somebody(r))
	},
	// This test is older than the later rounds' contacts, and keeps somebody at home until 6 March.
	func(r *rand.Rand) *input.Table {
		return rows(input.Status, "date,person,result,test 2026-02-24,%s,positive,antigen", somebody(r))
	},
}

func rows(kind input.Kind, format string, args ...any) *input.Table {
	return logtest.Table(kind, fmt.Sprintf(format, args...))
}

func somebody(r *rand.Rand) string { return fmt.Sprint("p", 1+r.IntN(25)) }

func someDay(r *rand.Rand) input.Day { return logtest.Day(1 + r.IntN(7)) }

type outcome struct {
	people      []string
	probability []float32
	fingerprint []byte
}

func outcomes(view eventlog.View) map[input.Day]outcome {
	all := map[input.Day]outcome{}
	for _, date := range cohort.Decided(view) {
		d := logtest.Must(cohort.ReadDecision(view, cohort.Outcome(view, date).Seq))
		all[date] = outcome{d.People, d.GetProbability(), d.GetProvenance().GetFingerprint()}
	}
	return all
}

// decodeAfresh gives a new log all the rows and actions that are in force, in one submission.
func decodeAfresh(t *testing.T, view eventlog.View, denoiser string) map[input.Day]outcome {
	sub := stages.Submission{Mode: stages.Replace}
	for _, kind := range input.Kinds() {
		builder := input.NewBuilder(kind, "all")
		dates, read := cohort.DatesWith(view, kind, input.Undated, input.LastDay), func(view eventlog.View, date input.Day) (cohort.Input, error) {
			return cohort.Rows(view, kind, date)
		}
		switch kind {
		case input.People:
			read = cohort.ListedBy
		case input.Status:
			dates, read = logtest.Must(cohort.TestDates(view, input.FirstDay, input.LastDay)), cohort.Tests
		}
		for _, date := range dates {
			for row := range logtest.Must(read(view, date)).Rows() {
				row.Date = date
				logtest.Must(0, builder.Add(row))
			}
		}
		table := builder.Table()
		table.Details = []string{"sample_date"}
		sub.Tables = append(sub.Tables, table)
	}
	sub.Blind = true
	for _, date := range view.Dates(eventlog.TypeAction, input.FirstDay, input.LastDay) {
		for _, action := range logtest.Must(cohort.ActionsOn(view, date)) {
			sub.Actions = append(sub.Actions, action.Action)
		}
	}
	fresh := logtest.EmptySite(t)
	defer fresh.Close()
	use(t, fresh, denoiser)
	fresh.Do(sub)
	return outcomes(fresh.Log.View())
}
