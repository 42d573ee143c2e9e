//go:build promises

package promises

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// oldMaths pins what a later release may give another default.
const oldMaths = " --denoiser seir --decoder gamp"

func (p pair) goAPI(t *testing.T) {
	var exports []string
	for _, b := range []build{p.release, p.today} {
		exports = append(exports, filepath.Join(t.TempDir(), "api"))
		execute(t, b.source, "apidiff", "-m", "-w", exports[len(exports)-1], "github.com/gtpipe/gtpipe").ok(t)
	}
	// Its exit status is 0 whatever it finds.
	if changes := execute(t, "", "apidiff", "-m", "-incompatible", exports[0], exports[1]).ok(t); changes != "" {
		t.Errorf("incompatible changes:\n%s", changes)
	}
}

func (p pair) flags(t *testing.T) {
	keeps(t, "commands and flags", p.release.offers(t, ""), p.today.offers(t, ""))
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*) +[A-Z]`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w),|   ) (--[\w-]+)( \S)?`)
)

// offers lists a command, its flags and the commands below it, as the help gives them.
func (b build) offers(t *testing.T, command string) facts {
	_, help, _ := strings.Cut(b.run(t, "", command+" --help"), "Usage:")
	f := facts{command: true}
	for _, m := range flagLine.FindAllStringSubmatch(help, -1) {
		f[command+" "+m[1]] = true
		if m[3] != "" {
			m[2] += " VALUE"
		}
		f[command+" "+m[2]] = true
	}
	for _, m := range commandLine.FindAllStringSubmatch(help, -1) {
		if m[1] != "gtpipe" && m[1] != "help" {
			for fact := range b.offers(t, strings.TrimSpace(command+" "+m[1])) {
				f[fact] = true
			}
		}
	}
	return f
}

const smallExperiment = " --seeds 1 --people 200 --days 3 --pools 60 --prevalence 0.04 --json"

// session is a script such as a user of the release may have. Each line prints JSON or CSV, or nothing.
var session = []string{
	"run study --log a.log --sign-key key" + oldMaths,
	"run study --log a.log --sign-key key --false-negative 0.3 --out calls.csv",
	"verify a.log --public-key key.pub --json",
	"replay a.log --strict --json",
	"replay a.log --denoiser bernoulli --json",
	"explain a.log p42 --json",
	"explain a.log p1 --date 2026-01-15 --json",
	"log list a.log --json",
	"log show a.log --json",
	"log show a.log 2 --json",
	"log export a.log",
	"log export a.log --format csv",
	"log export a.log --format calls",
	"log export a.log --format study --out exported",
	"score calls.csv study --json",
	"design --people 60 --pools 24 --worklist worklist.csv",
	"design --log a.log --date 2026-01-18 --pools 15",
	"design --log a.log --date 2026-01-18 --json",
	"convert people study/people.csv",
	"convert contacts study/contacts.csv",
	"convert pools study/pools.csv",
	"convert results study/results.csv",
	"convert status study/status.csv",
	"convert results study/results.csv --json",
	"plugin list --json",
	"plugin check seir --large 1000 --max-call 1h --json",
	"token add lab --role submit,read --data data",
	"token list --data data --json",
	"simulate simulated --people 100 --days 3",
	"experiment compare" + smallExperiment,
	"experiment roc" + smallExperiment,
	"experiment success" + smallExperiment,
	"experiment startup" + smallExperiment,
	"experiment si-period" + smallExperiment,
	"experiment planning" + smallExperiment,
}

// outputs compares the fields and columns of all that the session prints and writes.
func (p pair) outputs(t *testing.T) {
	then := p.workspace(t)
	now := clone(t, then)
	for _, line := range session {
		was, is := p.release.run(t, then, line), p.today.run(t, now, line)
		if len(shape(was)) > 0 || strings.Contains(line, "--json") {
			keeps(t, line, shape(was), shape(is))
		}
	}
	check(fs.WalkDir(os.DirFS(then), ".", func(name string, _ fs.DirEntry, err error) error {
		if _, missing := os.Stat(filepath.Join(now, name)); missing != nil {
			t.Errorf("%s is no longer written", name)
		} else if filepath.Ext(name) == ".csv" {
			keeps(t, name, shape(read(then, name)), shape(read(now, name)))
		}
		return err
	}))
}

func (p pair) plugins(t *testing.T) {
	for _, lang := range []string{"go", "python"} {
		t.Run(lang, func(t *testing.T) {
			dir := p.workspace(t)
			made := p.release.try(t, dir, "plugin new mine --lang "+lang)
			if made.ok(t); lang == "go" {
				execute(t, filepath.Join(dir, "mine"), "go", "build", "-buildvcs=false").ok(t)
			} else if strings.Contains(made.stderr, "no Python") && os.Getenv("GTPIPE_REQUIRE_PYTHON") != "1" {
				t.Skip(made.stderr)
			}
			p.today.run(t, dir, "plugin check mine --plugins mine --max-call 1h")
			const decode = "run study --plugins mine --denoiser mine --log "
			sameTable(t, "calls", p.release.run(t, dir, decode+"then.log --decoder gamp"), p.today.run(t, dir, decode+"now.log --decoder gamp"))
			p.today.run(t, dir, decode+"default.log")
			for _, log := range []string{"then.log", "now.log", "default.log"} {
				p.today.replays(t, dir, log+" --plugins mine")
			}
		})
	}
}
