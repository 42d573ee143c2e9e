//go:build promises

package promises

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const refusal = "the log is of a newer format"

// newerTables are files that today's gtpipe takes into a log, and some release does not.
var newerTables = map[string][2]string{
	"samples":       {"samples.csv", "date,person,state\n2026-01-17,p1,missing\n"},
	"antigen tests": {"status.csv", "date,person,result,test\n2026-01-15,p1,positive,antigen\n"},
	"leavers":       {"people.csv", "person,family,left\n" + sixtyPeople("f1,2026-02-01")},
	"groups":        {"people.csv", "person,family,team\n" + sixtyPeople("f1,rowing")},
}

// sixtyPeople returns a row for each person of the example.
func sixtyPeople(cells string) (rows string) {
	for i := range 60 {
		rows += fmt.Sprintf("p%d,%s\n", i+1, cells)
	}
	return rows
}

// newerLogs has today's gtpipe use each thing that the release lacks, in a new
// log and in one that the release began.
func (p pair) newerLogs(t *testing.T) {
	start := p.workspace(t)
	p.release.run(t, start, "run study --log begun.log"+oldMaths)
	try := func(name, flags string, table [2]string) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := clone(t, start)
			if table[0] != "" {
				write(dir, filepath.Join("study", table[0]), table[1])
			}
			for _, log := range []string{"new.log", "begun.log"} {
				p.today.run(t, dir, "run study --log "+log+" "+flags)
				p.refusesOrReads(t, dir, log)
			}
		})
	}
	try("defaults", "", [2]string{})
	known := p.release.methods(t, start)
	for _, method := range p.today.methods(t, start) {
		if !slices.Contains(known, method) {
			try(method, method, [2]string{})
		}
	}
	// A new flag of run may be a new setting. It gets the first of some values that it takes.
	offered, values := p.release.offers(t, "run"), []string{"7", "30", "1", "0.1", "2026-01-13", "Europe/Helsinki"}
	for fact := range p.today.offers(t, "run") {
		if offered[fact] {
			continue
		}
		with := func(value string) string { return strings.NewReplacer("run ", "", "VALUE", value).Replace(fact) }
		if at := slices.IndexFunc(values, func(value string) bool {
			dir := clone(t, start)
			status := p.today.try(t, dir, "run study --log new.log "+with(value)).status
			// A flag such as --preview logs nothing.
			_, err := os.Stat(filepath.Join(dir, "new.log"))
			return status == 0 && err == nil
		}); at >= 0 {
			try(with(values[at]), with(values[at])+oldMaths, [2]string{})
		} else {
			t.Logf("%s takes none of %v; if it reaches the log, give it a case", fact, values)
		}
	}
	for name, table := range newerTables {
		try(name, oldMaths, table)
	}
}

// refusesOrReads demands that the release either sees all that today's gtpipe
// sees in a log, or refuses it in every command and leaves it as it is.
func (p pair) refusesOrReads(t *testing.T, dir, log string) {
	t.Helper()
	if verified := p.release.try(t, dir, "verify "+log); !strings.Contains(verified.stderr, refusal) {
		verified.ok(t)
		p.release.replays(t, dir, log)
		calls, events := "log export --format calls "+log, "log export "+log
		sameTable(t, calls, p.release.run(t, dir, calls), p.today.run(t, dir, calls))
		keeps(t, "what the release sees of "+log, contents(p.today.run(t, dir, events)), contents(p.release.run(t, dir, events)))
		return
	}
	before := read(dir, log)
	for _, line := range []string{
		"verify LOG", "replay LOG", "replay LOG --decoder bp", "explain LOG p1", "log list LOG", "log show LOG", "log show LOG 1",
		"log export LOG", "log export LOG --format calls --at 1", "log export LOG --format study --out exported",
		"design --log LOG --date 2026-01-18", "run study --log LOG",
	} {
		if r := p.release.try(t, dir, strings.Replace(line, "LOG", log, 1)); r.status == 0 || r.stdout != "" || !strings.Contains(r.stderr, refusal) {
			t.Errorf("%s: exit status %d\n%.500s\n%.500s", r.what, r.status, r.stdout, r.stderr)
		}
	}
	served := p.workspace(t)
	check(os.Mkdir(filepath.Join(served, "data"), 0o700))
	write(served, "data/school.log", before)
	daemon, stop := p.release.serve(t, served)
	daemon.In("school").Do(http.MethodGet, "/calls", "").Want(http.StatusServiceUnavailable, refusal)
	daemon.In("school").Do(http.MethodPut, "", "{}").Want(http.StatusServiceUnavailable, refusal)
	if stop(); read(dir, log) != before || read(served, "data/school.log") != before {
		t.Errorf("the release changed %s", log)
	}
}
