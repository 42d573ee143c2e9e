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

// studies returns folders with a study and a pair of keys each. Between them, the
// studies reach every part of the release's maths.
func (p pair) studies(t *testing.T) map[string]string {
	// A crowded study with gaps reaches the maths that an easy study does not.
	const crowded = "--people 200 --days 4 --prevalence 9% --pools 45 --interval 2 --startup-unknown 30% --contacts-lost 30%"
	recipes := map[string]string{"crowded": crowded}
	if p.release.offers(t, "simulate")["simulate --viral-loads"] {
		// The Cts scatter more than the settings say, so the decoder learns from round to round.
		recipes["cts"] = crowded + " --viral-loads --ct-scatter 1.3"
		// A small cohort takes other paths through the decoder and the denoisers.
		recipes["few-cts"] = "--people 40 --days 4 --prevalence 9% --pools 14 --viral-loads"
	}
	folders := map[string]string{"school": p.workspace(t)}
	for name, recipe := range recipes {
		folders[name] = t.TempDir()
		p.release.run(t, folders[name], "keygen key")
		p.release.run(t, folders[name], "simulate study "+recipe)
	}
	return folders
}

// runLogs has the release write a log of each study under each method. Both builds then add a round to the log.
func (p pair) runLogs(t *testing.T) {
	for name, start := range p.studies(t) {
		r := splitResults(t, start)
		for _, method := range p.release.methods(t, start) {
			// The other decoders take a Ct as a plain positive, so the other studies cover them.
			if strings.HasSuffix(name, "cts") && !strings.HasPrefix(method, "--decoder levels ") {
				continue
			}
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

// storedBesideLogs has the release store names, an erasure, and a limited and a revoked
// token. Today's daemon must show the same people, and let in the same callers.
func (p pair) storedBesideLogs(t *testing.T) {
	if !p.release.offers(t, "")["erase"] {
		t.Skip("the release stores no names")
	}
	dir := p.workspace(t)
	add := func(flags string) string {
		return "Bearer " + strings.TrimSpace(p.release.run(t, dir, "token add "+flags+" --data data"))
	}
	admin, nurse, former := add("head --role admin"), add("nurse --role read,names --cohort school"), add("former --role read")
	p.release.run(t, dir, "token remove former --data data")
	const roster = "person,name,phone,family\np1,Zoë Example,+44 7700 900001,f1\np2,Erased Example,+44 7700 900002,f1\n"

	daemon, stop := p.release.serve(t, dir)
	for _, cohort := range []string{"school", "office"} {
		c := daemon.With("Authorization", admin).In(cohort)
		c.Do(http.MethodPut, "", oldSettings).Want(http.StatusCreated)
		c.Post("/people?wait", roster)
		c.Post("/erase?person=p2&reason=asked", "")
	}
	const people = "/people?names&format=csv"
	then := daemon.With("Authorization", nurse).In("school").Get(people).Has("Zoë Example", "900001").Body
	stop()

	daemon, _ = p.today.serve(t, dir)
	school := daemon.With("Authorization", nurse).In("school")
	sameTable(t, "names", then, school.Get(people).Body)
	// An erased name stays erased when the list is sent again.
	daemon.With("Authorization", admin).In("school").Post("/people?wait", roster)
	sameTable(t, "names after the list is sent again", then, school.Get(people).Body)
	if strings.Contains(then, "Erased Example") {
		t.Error("the release did not erase the name")
	}
	school.Do(http.MethodPut, "", oldSettings).Want(http.StatusForbidden)
	daemon.With("Authorization", nurse).In("office").Do(http.MethodGet, people, "").Want(http.StatusForbidden)
	daemon.With("Authorization", former).In("school").Do(http.MethodGet, people, "").Want(http.StatusUnauthorized)
}
