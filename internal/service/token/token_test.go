package token_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/internal/service/token"
)

func TestChangesMadeAtOnceAreAllKept(t *testing.T) {
	const n = 12
	dir := t.TempDir()
	var changes errgroup.Group
	for i := range n {
		changes.Go(func() error {
			_, errOld := token.Add(dir, token.Token{Name: fmt.Sprint("old", i)})
			_, errNew := token.Add(dir, token.Token{Name: fmt.Sprint("new", i)})
			return errors.Join(errOld, errNew, token.Remove(dir, fmt.Sprint("old", i)))
		})
	}
	err := changes.Wait()
	if left, errList := token.List(dir); errors.Join(err, errList) != nil || len(left) != n || strings.Contains(fmt.Sprint(left), "old") {
		t.Errorf("%v are left: %v, %v", left, err, errList)
	}
}

func TestALimitCannotBeLost(t *testing.T) {
	dir := t.TempDir()
	for _, cohorts := range [][]string{{}, {""}, {"a", "b c"}} {
		if _, err := token.Add(dir, token.Token{Name: "lab", Cohorts: cohorts}); err == nil {
			t.Errorf("the cohorts %q were taken", cohorts)
		}
	}
	secret, err := token.Add(dir, token.Token{Name: "lab", Cohorts: []string{"a"}})
	if found, errFind := token.NewKeeper(dir).Identify(secret); err != nil || errFind != nil || !found.Reaches("a") || found.Reaches("b") {
		t.Fatal(found, err, errFind)
	}
	// A release that knows no limits drops the field when it writes the file.
	path := filepath.Join(dir, "tokens.json")
	text, err := os.ReadFile(path)
	if err := errors.Join(err, os.WriteFile(path, regexp.MustCompile(`"cohorts": [^]]*],`).ReplaceAll(text, nil), 0o600)); err != nil {
		t.Fatal(err)
	}
	if found, err := token.NewKeeper(dir).Identify(secret); !errors.Is(err, token.ErrUnknown) {
		t.Error(found, err)
	}
}
