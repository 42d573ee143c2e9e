package directory_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/files/directory"
)

// The second release wrote testdata/release-2.names. The file is never made again.
func TestReleasedNamesOpenWhole(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	log := filepath.Join(dir, "release-2.log")
	want := directory.Book{
		"p1": {Name: "Pupil 1", Phone: "555-0100"},
		"p2": {Name: "Élève 2", Phone: "555-0101"},
		"p3": {Name: "Pupil 3", Phone: "555-0102"},
		"p4": {Erased: true},
		"p5": {Name: "Pupil 5"},
		"p6": {Name: "Élève 6"},
	}
	book, err := directory.Beside(log).Read()
	if err != nil || !maps.Equal(book, want) {
		t.Fatalf("read %v, %v", book, err)
	}

	// A later roster adds to the file, and cannot bring an erased name back.
	changed, erased, err := directory.Beside(log).Add([]directory.Entry{{Person: "p4", Name: "Pupil 4"}, {Person: "p5", Phone: "555-0104"}})
	if err != nil || changed != 1 || !slices.Equal(erased, []string{"p4"}) {
		t.Fatalf("changed %d and passed over %v, %v", changed, erased, err)
	}
	want["p5"] = directory.Entry{Name: "Pupil 5", Phone: "555-0104"}
	book, err = directory.Beside(log).Read()
	if err != nil || !maps.Equal(book, want) {
		t.Errorf("read %v, %v", book, err)
	}
}
