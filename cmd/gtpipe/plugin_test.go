package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gtpipe/gtpipe/internal/research/scaffold"
)

// TestGoPlugin builds outside the repository, from the module cache alone.
func TestGoPlugin(t *testing.T) {
	t.Parallel()
	out, err := exec.CommandContext(t.Context(), "go", "env", "-json", "GOCACHE", "GOMODCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	env := map[string]string{"GOPROXY": "off", "GOFLAGS": "-buildvcs=false"}
	if err := json.Unmarshal(out, &env); err != nil {
		t.Fatal(err)
	}
	runPluginScripts(t, "go", env)
}

func TestPythonPlugin(t *testing.T) {
	t.Parallel()
	if _, err := scaffold.FindPython(t.Context()); err != nil && os.Getenv("GTPIPE_REQUIRE_PYTHON") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	runPluginScripts(t, "python", nil)
}

func runPluginScripts(t *testing.T, lang string, env map[string]string) {
	t.Helper()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/plugin/" + lang,
		Setup: func(e *testscript.Env) error {
			for name, value := range env {
				e.Setenv(name, value)
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "insert": insert},
	})
}

// insert is the script command "insert PIECE FILE TEXT", which puts the file
// PIECE into FILE, before TEXT.
func insert(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[1]), args[2])
	if !found {
		ts.Fatalf("%s has no %q", args[1], args[2])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(before+ts.ReadFile(args[0])+args[2]+after), 0o700))
}
