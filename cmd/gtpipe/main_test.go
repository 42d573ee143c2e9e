package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
)

func TestMain(m *testing.M) {
	faulty.ServeIfAsked()
	testscript.Main(m, map[string]func(){"gtpipe": main})
}

// TestScripts runs the command lines in testdata/script against real processes.
// $DATA is the outside test data, and [data] holds when there is some.
func TestScripts(t *testing.T) {
	data := os.Getenv("GTPIPE_TESTDATA")
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			example, err := filepath.Abs("../../examples/school")
			env.Setenv("EXAMPLE", example)
			return err
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, errors.New("unknown condition " + name)
			}
			return data != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits is the script command "exits STATUS PROGRAM [ARG...]".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}
