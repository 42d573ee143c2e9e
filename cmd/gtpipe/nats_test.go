package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/natsbridge"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/natstest"
)

var (
	natsPeople  = flag.Int("nats-people", 150, "people in each cohort of TestRegionSurvivesKillsAndRestarts")
	natsDays    = flag.Int("nats-days", 4, "its rounds")
	natsFaults  = flag.Int("nats-faults", 3, "how often it kills a daemon or restarts the broker")
	natsCluster = flag.Bool("nats-cluster", false, "give it three brokers with three replicas of everything, and restart them in turn")
)

func dialNATS(t *testing.T, broker *natstest.Broker) *natsbridge.Broker {
	t.Helper()
	b, err := natsbridge.Dial(natsbridge.Address{URL: broker.URL()}, func(err error) { t.Error(err) })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

func sendOverNATS(t *testing.T, b *natsbridge.Broker, cohort string, f labFile) {
	t.Helper()
	if _, err := b.Send(t.Context(), natsbridge.Input{Cohort: cohort, Kind: f.kind.String(), File: strings.NewReader(f.csv)}, false); err != nil {
		t.Fatal(err)
	}
}

// awaitBacklog waits until at most so many inputs wait, and returns how many do.
func awaitBacklog(t *testing.T, b *natsbridge.Broker, most int) (waiting int) {
	t.Helper()
	apitest.Eventually(t, fmt.Sprint("at most ", most, " inputs wait"), func() bool {
		statuses, err := b.Statuses(t.Context())
		waiting = 0
		for _, s := range statuses {
			waiting += int(s.Waiting)
		}
		return err == nil && waiting <= most
	})
	return waiting
}

// subscriber is what a client learns from the outcomes alone.
type subscriber struct {
	// seqs holds each cohort's outcomes, and calls the CSV rows of its last one for each date.
	seqs  map[string][]uint64
	calls map[string]map[string]string
}

func subscribe(t *testing.T, broker *natstest.Broker) subscriber {
	s, seen := subscriber{map[string][]uint64{}, map[string]map[string]string{}}, map[string]bool{}
	for _, m := range broker.Messages("GTPIPE_OUTCOMES") {
		var o struct {
			Cohort, Date  string
			Seq, Revision uint64
			Calls         []struct {
				Person, Call string
				Probability  float32
			}
		}
		if err := json.Unmarshal(m.Data, &o); err != nil {
			t.Fatal(err)
		}
		if id := m.Header.Get("Nats-Msg-Id"); !seen[id] {
			seen[id], s.seqs[o.Cohort] = true, append(s.seqs[o.Cohort], o.Seq)
			var rows strings.Builder
			for _, c := range o.Calls {
				fmt.Fprintf(&rows, "%s,%s,%v,%s,%d\n", o.Date, c.Person, c.Probability, c.Call, o.Revision)
			}
			if s.calls[o.Cohort] == nil {
				s.calls[o.Cohort] = map[string]string{}
			}
			s.calls[o.Cohort][o.Date] = rows.String()
		}
	}
	return s
}

func (s subscriber) csv(cohort string) string {
	csv := "date,person,probability,call,revision\n"
	for _, date := range slices.Sorted(maps.Keys(s.calls[cohort])) {
		csv += s.calls[cohort][date]
	}
	return csv
}

// checkRegionLog holds a stopped daemon's log against what was sent and published.
func checkRegionLog(t *testing.T, path string, inputs int, published []uint64) {
	gtpipeOutput(t, "verify", path)
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	var decisions []uint64
	batches := 0
	for _, e := range log.View().Since(0) {
		switch e.Type {
		case eventlog.TypeDecision:
			decisions = append(decisions, e.Seq)
		case eventlog.TypeBatch:
			batches++
		}
	}
	if batches != inputs || !slices.Equal(decisions, published) {
		t.Errorf("%s has %d batches of %d inputs, and decisions %v of which %v were published", path, batches, inputs, decisions, published)
	}
}

func TestRegionSurvivesKillsAndRestarts(t *testing.T) {
	t.Parallel()
	// At this limit contacts and calls go through the object store, and results do not.
	limit := natstest.MaxPayload(int32(min(*natsPeople*30, 1<<20)))
	var nodes natstest.Cluster
	if *natsCluster {
		nodes = natstest.NewCluster(t, limit)
	} else {
		nodes = append(nodes, natstest.New(t, limit))
	}
	broker := nodes[0]
	random, sender := rand.New(rand.NewPCG(*killSeed, 0)), dialNATS(t, broker)
	names, dirs := []string{"a", "b", "c", "d"}, []string{t.TempDir(), t.TempDir()}
	if *natsCluster {
		idle := startServe(t, t.TempDir(), "--nats", nodes.URL())
		idle.awaitLog("broker connected") // and has set the streams up
		idle.stop()
		nodes.Replicate()
	}
	var studies []labStudy
	total := 0
	for i, name := range names {
		config := simulate.DefaultConfig()
		config.People, config.Days, config.OutsidePairs, config.Seed = *natsPeople, *natsDays, 60, uint64(i+1)
		studies = append(studies, newLabStudy(t, config))
		for _, f := range studies[i].files {
			sendOverNATS(t, sender, name, f)
			total++
		}
	}
	start := func(i int) *served {
		return startServe(t, dirs[i], "--nats", nodes.URL(), "--nats-cohort", names[2*i]+","+names[2*i+1])
	}
	daemons := []*served{start(0), start(1)}
	for fault := range *natsFaults {
		waiting := awaitBacklog(t, sender, total-(fault+1)*total/(*natsFaults+1))
		time.Sleep(time.Duration(random.Int64N(int64(10 * time.Millisecond))))
		if i := fault % 3; i == 1 {
			t.Logf("restarting the broker with %d of %d inputs waiting", waiting, total)
			nodes.Restart(fault / 3 % len(nodes))
			sender = dialNATS(t, broker)
		} else {
			t.Logf("killing a daemon with %d of %d inputs waiting", waiting, total)
			daemons[i/2].kill()
			daemons[i/2] = start(i / 2)
		}
	}
	awaitBacklog(t, sender, 0)

	for i, name := range names {
		want, _ := studies[i].run(t)
		if got := daemons[i/2].In(name).Get(settledCalls).Body; got != want {
			t.Fatalf("the calls of %s differ from those of run", name)
		}
		apitest.Eventually(t, "a subscriber has the calls of run for "+name, func() bool { return subscribe(t, broker).csv(name) == want })
	}
	daemons[0].stop()
	daemons[1].stop()
	published := subscribe(t, broker)
	for i, name := range names {
		checkRegionLog(t, filepath.Join(dirs[i/2], name+".log"), len(studies[i].files), published.seqs[name])
	}
	if receipts, dead := len(broker.Messages("GTPIPE_RECEIPTS")), len(broker.Messages("GTPIPE_DEAD")); receipts < total || dead > 0 {
		t.Errorf("%d receipts and %d dead letters for %d inputs", receipts, dead, total)
	}
	t.Logf("%d inputs, %d outcomes", total, len(broker.Messages("GTPIPE_OUTCOMES")))
}

// TestMovingACohort follows docs/nats.md, while neither daemon stops.
func TestMovingACohort(t *testing.T) {
	broker, study := natstest.New(t), smallLabStudy(t, 100, 3)
	t.Setenv("GTPIPE_NATS", broker.URL())
	oldDir, newDir, sender := t.TempDir(), t.TempDir(), dialNATS(t, broker)
	from, to := startServe(t, oldDir), startServe(t, newDir)
	from.Create("school", "{}")
	half := len(study.files) - 2
	for _, f := range study.files[:half] {
		sendOverNATS(t, sender, "school", f)
	}
	awaitBacklog(t, sender, 0)

	move := func(from, to string) {
		if err := os.Rename(from, to); err != nil {
			t.Fatal(err)
		}
	}
	move(filepath.Join(oldDir, "school.log"), filepath.Join(oldDir, "school.moving"))
	apitest.Eventually(t, "the cohort is not running", func() bool { return strings.Contains(gtpipeOutput(t, "nats", "status", "--json"), `"running": false`) })
	for _, f := range study.files[half:] {
		sendOverNATS(t, sender, "school", f)
	}
	from.awaitLog("cohort closed")
	move(filepath.Join(oldDir, "school.moving"), filepath.Join(newDir, "school.log"))
	to.awaitLog("gtpipe nats release school")
	to.awaitMetric(`gtpipe_nats_owned{cohort="school"} 0`)
	to.Get("/v1/cohorts").Has(`"warning": "refused on NATS`)
	gtpipeOutput(t, "nats", "release", "school")

	awaitBacklog(t, sender, 0)
	want, _ := study.run(t)
	apitest.Eventually(t, "a subscriber has the calls of run", func() bool { return subscribe(t, broker).csv("school") == want })
	if status := gtpipeOutput(t, "nats", "status"); !strings.Contains(status, newDir) {
		t.Errorf("the status is %s", status)
	}
}

func TestNATSCommandsAndABrokerThatIsLate(t *testing.T) {
	t.Parallel()
	broker := natstest.New(t)
	broker.Stop()
	s := startServe(t, t.TempDir(), "--nats", broker.URL())
	s.Create("a", "{}")
	s.awaitLog("broker unreachable")
	s.awaitMetric("gtpipe_nats_connected 0")
	for _, series := range []string{`nats_owned{cohort="a"}`, `nats_paused{cohort="a"}`, `nats_published_total{cohort="a",subject="dead"}`, `outcomes_total{cohort="a",type="failure"}`} {
		s.Get("/metrics").Has("gtpipe_" + series + " 0\n")
	}
	run := func(status int, stdin, args, says string) {
		t.Helper()
		cmd := exec.Command(*gtpipeBinary, append(strings.Fields(args), "--nats", broker.URL())...)
		cmd.Stdin = strings.NewReader(stdin)
		if out, err := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), says) {
			t.Errorf("%s: %v: %s", args, err, out)
		}
	}
	run(1, "", "nats status", "connecting to the broker")
	broker.Start()
	run(0, "who,pool\np1,A\n", "nats send a pools - --column person=who --replace --wait 1m", `"added": 1`)
	s.awaitMetric("gtpipe_nats_connected 1")
	run(1, "pool,result\nA,maybe\n", "nats send a results - --name plate7 --wait 1m", "refused: plate7:2")
	run(1, "", "nats send a close --date 2026-03-02 --wait 1m", "has no results")
	run(0, "", "nats send typo people ../../examples/school/people.csv", `no daemon owns a cohort named "typo"`)
	run(1, "", "nats release typo", "no daemon has ever owned")
	run(2, "", "nats send a truth -", "not a kind")
	run(2, "", "nats send a pools - --date soon", "date")
	run(2, "", "nats send a.* pools -", "not a cohort's name")
	run(2, "", "serve --data "+t.TempDir()+" --nats-user u", "go together")
	run(1, "", "serve --listen 127.0.0.1:0 --data "+t.TempDir()+" --nats-ca missing.pem", "missing.pem")
}

func TestBinaryHoldsNoBroker(t *testing.T) {
	t.Parallel()
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(out), "watermill-nats") || strings.Contains(string(out), "nats-server") {
		t.Errorf("%v: the program is made of %s", err, out)
	}
}
