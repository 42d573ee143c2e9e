//go:build unix

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// operationsStep is a block of commands, and the block of output that follows it, if any.
var operationsStep = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:```text\n(.*?)```)?")

// TestOperationsPage runs the page's commands in one shell, on a free port.
func TestOperationsPage(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("no curl")
	}
	page, err := os.ReadFile("../../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	steps := operationsStep.FindAllStringSubmatch(strings.ReplaceAll(string(page), "127.0.0.1:8377", freeAddress(t)), -1)
	if len(steps) == 0 {
		t.Fatal("the page has no commands")
	}
	const separator = "--- end of step ---"
	script := "set -eo pipefail\ntrap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n"
	for _, step := range steps {
		script += fmt.Sprintf("%secho '%s'\n", step[1], separator)
	}
	binary, err := exec.LookPath(*gtpipeBinary)
	if err != nil {
		t.Fatal(err)
	}
	shell := exec.Command("bash", "-c", script)
	shell.Dir, shell.Env = t.TempDir(), append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"), "no_proxy=*")
	if err := os.CopyFS(filepath.Join(shell.Dir, "examples/school"), os.DirFS("../../examples/school")); err != nil {
		t.Fatal(err)
	}
	out, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
	for i, output := range strings.Split(string(out), separator)[:len(steps)] {
		commands, shown := steps[i][1], steps[i][2]
		for line := range strings.Lines(shown) {
			if !regexp.MustCompile(strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), "…", ".*")).MatchString(output) {
				t.Errorf("%sdid not print %s%s", commands, line, output)
			}
		}
		if errors := `"message":`; strings.Count(output, errors) != strings.Count(shown, errors) {
			t.Errorf("%sgave an error that the page does not show:\n%s", commands, output)
		}
	}
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}
