package natsbridge

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

func copyFolder(t *testing.T, dir string) string {
	copied := t.TempDir()
	check(t, os.CopyFS(copied, os.DirFS(dir)))
	return copied
}

func (r region) release(cohort string, forget bool) {
	apitest.Eventually(r.t, "the cohort can be released", func() bool {
		b := r.dial()
		defer b.Close()
		_, err := b.Release(r.t.Context(), cohort, forget)
		return err == nil
	})
}

func TestOnlyTheWholeHistoryMayGoOn(t *testing.T) {
	r := newRegion(t)
	home := r.start(t.TempDir(), "a")
	r.publish("gtpipe.in.a.pools", pools)
	r.drain("a")
	olderDir := copyFolder(t, home.Dir())
	home.upload("http", input.People, "person\np1\n")
	if _, err := r.dial().Release(t.Context(), "a", false); err == nil || !strings.Contains(err.Error(), "still serving") {
		t.Fatalf("releasing a running cohort: %v", err)
	}
	home.stop()
	r.publish("gtpipe.in.a.results", results)

	config := Config{Address: Address{URL: r.URL()}}
	forked := openSite(t, copyFolder(t, olderDir))
	forked.upload("http", input.People, "person\np2\n")
	forked.upload("http", input.People, "person\np3\n")
	older, empty, absent := r.start(olderDir), openSite(t, t.TempDir(), "a").join(config), r.start(t.TempDir(), "a")
	twin := r.start(copyFolder(t, home.Dir()))
	for _, s := range []*site{older, empty, absent, forked.join(config), twin} {
		s.awaitLog("belongs to another data folder")
		if got := s.summary(); !strings.Contains(got.Warning, "gtpipe nats release a") || (got.Health == daemon.Unavailable) != (s == absent) {
			t.Errorf("a refused cohort is listed as %+v", got)
		}
	}
	twin.stop()

	r.release("a", false)
	absent.awaitLog("its log is not in the data folder")
	for _, s := range []*site{older, empty, forked} {
		s.awaitLog("which this log does not contain")
	}
	if waiting, err := r.dial().waiting(t.Context()); err != nil || waiting["a"] != 1 || len(absent.Names()) > 0 {
		t.Fatalf("waiting %v (%v), and the folder without a log has %v", waiting, err, absent.Names())
	}

	check(t, os.Rename(filepath.Join(home.Dir(), "a.log"), filepath.Join(absent.Dir(), "a.log")))
	if r.drain("a"); len(absent.batches("a")) != 3 {
		t.Errorf("the moved cohort has %+v", absent.batches("a"))
	}
	if got := absent.summary(); got.Warning != "" || got.Health != daemon.Running {
		t.Errorf("the moved cohort is listed as %+v", got)
	}
}

func TestRestoredBackupIsRefusedUntilTheHistoryIsForgotten(t *testing.T) {
	r := newRegion(t)
	s := r.start(t.TempDir(), "a")
	s.awaitLog("cohort claimed")
	backup := copyFolder(t, s.Dir())
	r.publish("gtpipe.in.a.pools", pools)
	r.drain("a")
	check(t, os.Rename(filepath.Join(backup, "a.log"), filepath.Join(s.Dir(), "a.log")))
	r.publish("gtpipe.in.a.people", "person\np1\n")
	s.awaitLog("--forget")
	if len(s.batches("a")) > 0 {
		t.Fatal("the older log took an input")
	}
	r.release("a", true)
	if r.drain("a"); len(s.batches("a")) != 1 {
		t.Errorf("the restored cohort has %+v", s.batches("a"))
	}
}

// An image of a disk has the folder's id too.
func TestImageOfAFolder(t *testing.T) {
	r := newRegion(t)
	s := r.start(t.TempDir(), "a")
	r.publish("gtpipe.in.a.pools", pools)
	r.drain("a")
	image, err := identify(s.Dir())()
	check(t, err)
	b, view := r.dial(), openSite(t, copyFolder(t, s.Dir())).cohort("a").View
	if _, err := b.claim(t.Context(), "a", image, view, redeliverAfter); !errors.Is(err, errNotOurs) {
		t.Fatalf("claiming from a running daemon: %v", err)
	}
	s.stop()
	var frozen *claim
	apitest.Eventually(t, "the image takes over", func() bool {
		frozen, err = b.claim(t.Context(), "a", image, view, redeliverAfter)
		return err == nil
	})

	r.start(s.Dir()).awaitLog("cohort claimed")
	if err := frozen.confirm(t.Context(), 0); !errors.Is(err, errOvertaken) {
		t.Errorf("confirming a lost claim: %v", err)
	}
	if _, err := frozen.consumer.Info(t.Context()); err == nil {
		t.Error("the lost claim still has a consumer")
	}
}
