// Package manual checks the manual as a release archive holds it.
package manual

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	code      = regexp.MustCompile("(?ms)^```.*?^```")
	link      = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug = regexp.MustCompile(`[^\pL\pN_ -]`)
	shipped   = regexp.MustCompile(`(?m)^shipped=\(([^)]+)\)`)
)

func TestNoLinkInTheArchiveIsDead(t *testing.T) {
	root := os.DirFS("../../..")
	script, err := fs.ReadFile(root, "scripts/release")
	list := shipped.FindSubmatch(script)
	if list == nil {
		t.Fatalf("scripts/release does not list what is shipped (%v)", err)
	}
	archive := fstest.MapFS{}
	for _, top := range strings.Fields(string(list[1])) {
		err := fs.WalkDir(root, top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(root, name)
			archive[name] = &fstest.MapFile{Data: data}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, dead := range deadLinks(archive) {
		t.Error(dead)
	}
}

func TestDeadLinksAreFound(t *testing.T) {
	got := deadLinks(fstest.MapFS{
		"README.md": {Data: []byte("[a](docs/a.md#the-ct-route) [b](docs/b.md) [c](docs/a.md#comment) [d](https://example.org) [e](docs)")},
		"docs/a.md": {Data: []byte("## The `Ct` route\n```\n# comment\n```\n[up](../README.md) [here](#gone)")},
	})
	want := []string{"README.md: dead link to docs/a.md#comment", "README.md: dead link to docs/b.md", "docs/a.md: dead link to #gone"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// deadLinks lists the relative links of Markdown pages that lead to no file or heading.
func deadLinks(archive fstest.MapFS) (dead []string) {
	for name, page := range archive {
		if path.Ext(name) != ".md" {
			continue
		}
		for _, found := range link.FindAllStringSubmatch(prose(page), -1) {
			if !strings.Contains(found[1], "://") && !reaches(archive, name, found[1]) {
				dead = append(dead, fmt.Sprintf("%s: dead link to %s", name, found[1]))
			}
		}
	}
	slices.Sort(dead)
	return dead
}

func reaches(archive fstest.MapFS, from, target string) bool {
	file, anchor, _ := strings.Cut(target, "#")
	if file != "" {
		from = path.Join(path.Dir(from), file)
	}
	if anchor == "" {
		_, err := archive.Stat(from)
		return err == nil
	}
	page := archive[from]
	return page != nil && slices.ContainsFunc(heading.FindAllStringSubmatch(prose(page), -1), func(found []string) bool {
		return strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-") == anchor
	})
}

func prose(page *fstest.MapFile) string { return code.ReplaceAllString(string(page.Data), "") }
