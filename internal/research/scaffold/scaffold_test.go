package scaffold_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/research/scaffold"
)

func ours(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("..", "..", "..", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), " // indirect", "")
}

// To mend a failure: copy our versions into templates/*.mod.tmpl, write a
// project, run go mod tidy in it, and copy its go.sum to templates/go.sum.tmpl.
func TestAGoProjectPinsOurVersions(t *testing.T) {
	project, err := scaffold.Go("mine")
	if err != nil {
		t.Fatal(err)
	}
	mod, sum := ours(t, "go.mod"), ours(t, "go.sum")
	for _, name := range []string{"go.mod", "third_party/gtpipe/go.mod"} {
		pins := regexp.MustCompile(`(?m)^(go|\t\S+) (\S+)`).FindAllString(string(project[name]), -1)
		if len(pins) < 5 {
			t.Fatalf("%s pins only %q", name, pins)
		}
		for _, pin := range pins {
			if !strings.Contains(mod, "\n"+pin+"\n") {
				t.Errorf("%s has %q, which our go.mod has not", name, pin)
			}
			if module, ok := strings.CutPrefix(pin, "\t"); ok {
				hashes := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(module) + `[ /].*\n`)
				if got, want := hashes.FindAllString(string(project["go.sum"]), -1), hashes.FindAllString(sum, -1); !slices.Equal(got, want) {
					t.Errorf("go.sum has %q, and ours %q", got, want)
				}
			}
		}
	}
	if string(project["third_party/gtpipe/LICENSE"]) != ours(t, "LICENSE") {
		t.Error("templates/LICENSE is not our licence")
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := (scaffold.Project{"a": nil, "a/b": nil, "c/d": nil}).Write(dir); err == nil {
		t.Fatal("a was written as both file and folder")
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v (%v)", left, err)
	}
}

func TestTheFirstLineNamesTheInterpreter(t *testing.T) {
	for interpreter, want := range map[string]string{
		"":                     "#!/usr/bin/env python3\n",
		"/opt/env/bin/python3": "#!/opt/env/bin/python3\n",
		"/my env/bin/python3":  "#!/usr/bin/env -S \"/my env/bin/python3\"\n",
	} {
		project, err := scaffold.Python("mine", interpreter)
		if err != nil || !strings.HasPrefix(string(project["gtpipe-denoiser-mine"]), want) {
			t.Errorf("%q: the script does not begin with %q (%v)", interpreter, want, err)
		}
	}
}
