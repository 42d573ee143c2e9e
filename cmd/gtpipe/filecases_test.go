package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// fileCase is a command to run in a folder of testdata, and what must come of it.
// want is the rows that convert prints, run's people with their calls, or the people whom design plans.
// Without want, the command must fail. says is part of standard error.
//
// A bare "run" reads the folder itself as the study of 2026-03-02. Before "design", the folder's study is run.
type fileCase struct{ folder, command, want, says string }

// checkFileCases runs the cases, and checks that each folder in testdata/set has one.
func checkFileCases(t *testing.T, set string, cases []fileCase) {
	t.Helper()
	tested := map[string]bool{}
	for _, c := range cases {
		tested[c.folder] = true
		t.Run(c.folder, func(t *testing.T) {
			t.Parallel()
			got, said, err := c.run(t, filepath.Join("testdata", set, c.folder))
			if got != c.want || (err != nil) != (c.want == "") || !strings.Contains(said, c.says) {
				t.Errorf("%s\ngot  %s (%v)\nwant %s, and %q in\n%s", c.command, got, err, c.want, c.says, said)
			}
		})
	}
	folders, err := os.ReadDir(filepath.Join("testdata", set))
	if err != nil || len(folders) != len(tested) {
		t.Errorf("%d folders are tested, of %d (%v)", len(tested), len(folders), err)
	}
}

func (c fileCase) run(t *testing.T, dir string) (got, said string, err error) {
	t.Helper()
	var stderr bytes.Buffer
	gtpipe := func(args ...string) ([]byte, error) {
		stderr.Reset()
		cmd := exec.CommandContext(t.Context(), "gtpipe", args...)
		cmd.Dir, cmd.Stderr = dir, &stderr
		return cmd.Output()
	}
	args, log := strings.Fields(c.command), filepath.Join(t.TempDir(), "new.log")
	if args[0] == "run" && !slices.Contains(args, "study") {
		args = append(args, ".", "--date", "2026-03-02")
	}
	if args[0] != "convert" {
		args = append(args, "--log", log)
	}
	if args[0] == "design" {
		if _, err := gtpipe("run", "study", "--log", log); err != nil {
			t.Fatal(err, &stderr)
		}
	}
	out, err := gtpipe(args...)
	rows := strings.Split(strings.TrimSpace(string(out)), "\n")[1:]
	for i, row := range rows {
		switch cells := strings.Split(row, ","); args[0] {
		case "run":
			rows[i] = cells[1] + "," + cells[3]
		case "design":
			rows[i] = cells[2]
		}
	}
	if args[0] == "design" {
		slices.Sort(rows)
	}
	return strings.Join(rows, " "), stderr.String(), err
}
