//go:build promises

// Package promises holds the working tree to every release. It knows both only
// as programs and source folders, and learns what a release offers by asking it.
// scripts/check-promises runs it.
package promises

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestPromises(t *testing.T) {
	root := must(filepath.Abs("../../.."))
	today := compile(t, "today's gtpipe", root)
	for line := range strings.Lines(read(filepath.Join(root, ".ci", "releases"))) {
		commit := strings.TrimSpace(line)
		if commit == "" || commit[0] == '#' {
			continue
		}
		t.Run(commit[:min(len(commit), 7)], func(t *testing.T) {
			source, archive := t.TempDir(), filepath.Join(t.TempDir(), "release.tar")
			if r := execute(t, root, "git", "archive", "--output", archive, commit); r.status != 0 {
				t.Fatalf("%sthis check needs the whole history; in a shallow clone, run git fetch --unshallow", r.stderr)
			}
			execute(t, source, "tar", "-xf", archive).ok(t)
			p := pair{compile(t, "the release", source), today}
			for name, check := range map[string]func(*testing.T){
				"go-api": p.goAPI, "flags": p.flags, "outputs": p.outputs, "openapi": p.openAPI, "routes": p.routes, "nats": p.nats,
				"plugins": p.plugins, "run-logs": p.runLogs, "daemon-logs": p.daemonLogs, "newer-logs": p.newerLogs,
				"names-and-tokens": p.storedBesideLogs,
			} {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					check(t)
				})
			}
		})
	}
}

// pair is what each check compares.
type pair struct{ release, today build }

// build is one version of gtpipe.
type build struct{ name, source, binary string }

func compile(t *testing.T, name, source string) build {
	b := build{name, source, filepath.Join(t.TempDir(), "gtpipe")}
	execute(t, source, "go", "build", "-buildvcs=false", "-o", b.binary, "./cmd/gtpipe").ok(t)
	return b
}

// try runs a command line, whose words hold no spaces, in a folder.
func (b build) try(t *testing.T, dir, line string) result {
	t.Helper()
	r := execute(t, dir, b.binary, strings.Fields(line)...)
	r.what = b.name + ": " + line
	return r
}

// run is try for a command that must succeed, and returns what it printed.
func (b build) run(t *testing.T, dir, line string) string {
	t.Helper()
	return b.try(t, dir, line).ok(t)
}

// workspace returns a new folder with the release's example as "study", and a pair of keys.
func (p pair) workspace(t *testing.T) string {
	dir := t.TempDir()
	check(os.CopyFS(filepath.Join(dir, "study"), os.DirFS(filepath.Join(p.release.source, "examples", "school"))))
	p.release.run(t, dir, "keygen key")
	return dir
}

type result struct {
	what, stdout, stderr string
	status               int
}

func execute(t *testing.T, dir, program string, args ...string) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return result{cmd.String(), stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func (r result) ok(t *testing.T) string {
	t.Helper()
	if r.status != 0 {
		t.Fatalf("%s: exit status %d\n%.1500s\n%.1500s", r.what, r.status, r.stdout, r.stderr)
	}
	return r.stdout
}

// clone returns a copy of a folder, with its files' modes.
func clone(t *testing.T, dir string) string {
	twin := t.TempDir()
	execute(t, dir, "cp", "-Rp", ".", twin).ok(t)
	return twin
}

func read(path ...string) string { return string(must(os.ReadFile(filepath.Join(path...)))) }

func write(dir, name, text string) {
	check(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
