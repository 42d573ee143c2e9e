//go:build promises

package promises

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

var decoderNames = regexp.MustCompile(`there is no decoder "\?"; use (.*)`)

// methods returns the flags for each built-in denoiser under each decoder.
func (b build) methods(t *testing.T, dir string) (methods []string) {
	var denoisers []struct{ Name string }
	check(json.Unmarshal([]byte(b.run(t, dir, "plugin list --json")), &denoisers))
	refusal := b.try(t, dir, "run study --log unused.log --decoder ?").stderr
	names := decoderNames.FindStringSubmatch(refusal)
	if names == nil || len(denoisers) == 0 {
		t.Fatalf("%s names no decoders or no denoisers: %s", b.name, refusal)
	}
	for decoder := range strings.SplitSeq(names[1], ", ") {
		for _, denoiser := range denoisers {
			methods = append(methods, "--decoder "+decoder+" --denoiser "+denoiser.Name)
		}
	}
	return methods
}

func (b build) replays(t *testing.T, dir, args string) {
	t.Helper()
	if report := b.run(t, dir, "replay --strict "+args); !strings.Contains("\n"+report, "\nbit-identical: ") {
		t.Fatalf("%s: replay %s:\n%s", b.name, args, report)
	}
}

// takesOver demands that today's gtpipe reads a signed log just as the release does.
func (p pair) takesOver(t *testing.T, dir, log string) {
	t.Helper()
	var overview struct{ Head struct{ Hash string } }
	check(json.Unmarshal([]byte(p.release.run(t, dir, "log show --json "+log)), &overview))
	p.today.run(t, dir, "verify --public-key key.pub --head "+overview.Head.Hash+" "+log)
	p.today.replays(t, dir, log)
	calls, events := "log export --format calls "+log, "log export "+log
	sameTable(t, calls, p.release.run(t, dir, calls), p.today.run(t, dir, calls))
	keeps(t, events, contents(p.release.run(t, dir, events)), contents(p.today.run(t, dir, events)))
}

// results is a study's results at three times.
type results struct{ first, correction, last string }

// splitResults holds back the last date, and corrects a negative pool of the first to a Ct.
func splitResults(t *testing.T, dir string) (r results) {
	const header = "date,pool,result,ct\n"
	body, ok := strings.CutPrefix(read(dir, "study", "results.csv"), header)
	if !ok {
		t.Fatal("the results have other columns than " + header)
	}
	rows := slices.Collect(strings.Lines(body))
	lastDate, _, _ := strings.Cut(rows[len(rows)-1], ",")
	cut := slices.IndexFunc(rows, func(row string) bool { return strings.HasPrefix(row, lastDate) })
	negative, _, _ := strings.Cut(rows[slices.IndexFunc(rows, func(row string) bool { return strings.Contains(row, "negative") })], "negative")
	return results{header + strings.Join(rows[:cut], ""), header + negative + ",31.5\n", header + strings.Join(rows[cut:], "")}
}

// runLogs has the release write a log under each method, and both go on with it.
// The second study is crowded and gappy, to reach the maths that an easy one does not.
func (p pair) runLogs(t *testing.T) {
	school, crowded := p.workspace(t), t.TempDir()
	p.release.run(t, crowded, "keygen key")
	p.release.run(t, crowded, "simulate study --people 200 --days 4 --prevalence 9% --pools 45 --interval 2 --startup-unknown 30% --contacts-lost 30%")
	for name, start := range map[string]string{"school": school, "crowded": crowded} {
		r := splitResults(t, start)
		for _, method := range p.release.methods(t, start) {
			t.Run(name+" "+method, func(t *testing.T) {
				t.Parallel()
				const run = "run study --log a.log --sign-key key "
				then := clone(t, start)
				for _, text := range []string{r.first, r.correction} {
					write(then, "study/results.csv", text)
					p.release.run(t, then, run+method)
				}
				p.takesOver(t, then, "a.log")

				write(then, "study/results.csv", r.last)
				now := clone(t, then)
				sameTable(t, "a further round", p.release.run(t, then, run), p.today.run(t, now, run))
				p.today.run(t, now, "verify a.log --public-key key.pub")
				p.today.replays(t, now, "a.log")
				p.refusesOrReads(t, now, "a.log")
			})
		}
	}
}

// daemonLogs has the release's daemon keep a cohort through every kind of event,
// and both daemons go on with its data folder and its token.
func (p pair) daemonLogs(t *testing.T) {
	dir := p.workspace(t)
	r := splitResults(t, dir)
	bearer := "Bearer " + strings.TrimSpace(p.release.run(t, dir, "token add lab --role admin --data data"))
	open := func(b build, dir string) (apitest.Client, func()) {
		daemon, stop := b.serve(t, dir)
		return daemon.With("Authorization", bearer).In("school"), stop
	}
	retract := func(c apitest.Client, upload apitest.Answer) {
		batch := apitest.JSON[struct{ Batches []struct{ Batch int } }](upload).Batches[0].Batch
		c.Post(fmt.Sprintf("/batches/%d/retract?reason=mistake&wait", batch), "")
	}
	c, stop := open(p.release, dir)
	c.Do(http.MethodPut, "", oldSettings).Want(http.StatusCreated)
	write(dir, "study/results.csv", r.first)
	for _, kind := range oldKinds {
		c.Post("/"+kind+"?wait", read(dir, "study", kind+".csv"))
	}
	correction := c.Post("/results?wait", r.correction)
	retract(c, c.Post("/status?wait", "date,person,result\n2026-01-14,p1,positive\n"))
	c.Post("/rounds/2026-01-15/retry?wait", "")
	c.Do(http.MethodPut, "?from=2026-01-15&wait", `{"denoiser": "ct", "decoder": "bp", "params": {"si_period": 4}}`).Want(http.StatusOK)
	partial := c.Post("/results?wait", "date,pool,result\n2026-01-19,w1,positive\n")
	c.Post("/rounds/2026-01-19/close?wait", "")
	retract(c, partial)
	write(dir, "before.log", c.Get("/log").Body)
	stop()
	p.takesOver(t, dir, "before.log")

	twin := clone(t, dir)
	then, _ := open(p.release, dir)
	now, _ := open(p.today, twin)
	for _, step := range []struct {
		name string
		do   func(apitest.Client)
	}{
		{"after the restart", func(apitest.Client) {}},
		{"after a further round", func(c apitest.Client) { c.Post("/results?wait", r.last) }},
		{"after a retraction", func(c apitest.Client) { retract(c, correction) }},
	} {
		step.do(then)
		step.do(now)
		sameTable(t, step.name, then.Get("/calls?format=csv&wait").Body, now.Get("/calls?format=csv&wait").Body)
	}
	write(twin, "after.log", now.Get("/log").Body)
	p.today.run(t, twin, "verify after.log --public-key key.pub")
	p.today.replays(t, twin, "after.log")
	p.refusesOrReads(t, twin, "after.log")
}
