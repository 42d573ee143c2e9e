package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var consoleBlock = regexp.MustCompile("(?s)```console\n\\$ (.*?)```")

// The examples in docs/files.md are run in order, in one folder. "cat FILE" makes the file that it shows.
// A command must print what the page shows, where … stands for any text, and lines may be wrapped.
func TestTheExamplesOfFilesHold(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/files.md")
	if err != nil {
		t.Fatal(err)
	}
	dir, commands := t.TempDir(), 0
	for _, block := range consoleBlock.FindAllStringSubmatch(string(page), -1) {
		for step := range strings.SplitSeq(block[1], "\n$ ") {
			command, shown, _ := strings.Cut(step, "\n")
			args := strings.Fields(command)
			if args[0] == "cat" {
				err = os.WriteFile(filepath.Join(dir, args[1]), []byte(shown+"\n"), 0o600)
				if err != nil {
					t.Fatal(err)
				}
				continue
			}
			commands++
			cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
			cmd.Dir = dir
			printed, err := cmd.CombinedOutput()
			isRefusal := strings.HasPrefix(shown, "gtpipe:")
			pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(oneLine(shown)), "…", ".*") + "$"
			if (err != nil) != isRefusal || !regexp.MustCompile(pattern).MatchString(oneLine(string(printed))) {
				t.Errorf("%s printed (%v)\n%s\nbut the page shows\n%s", command, err, printed, shown)
			}
		}
	}
	if shown := strings.Count(string(page), "\n$ gtpipe "); commands != shown || commands == 0 {
		t.Errorf("%d commands were run, of %d", commands, shown)
	}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
