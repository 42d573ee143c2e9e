package daemon

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openCohorts makes cohorts in a new daemon. They get no results, so no denoiser is started.
func openCohorts(t *testing.T, names ...string) (d *Daemon, cohorts []*Cohort) {
	config := Config{Dir: t.TempDir(), Plugins: logtest.Plugins("")}
	config.Log.Scratch = true
	d, err := Open(config)
	check(t, err)
	t.Cleanup(func() { check(t, d.Close()) })
	for _, name := range names {
		_, _, err := d.Configure(t.Context(), name, "test", input.DefaultSettings(), input.Undated)
		check(t, err)
		c, err := d.Cohort(name)
		check(t, err)
		cohorts = append(cohorts, c)
	}
	return d, cohorts
}

func takePeople(t *testing.T, c *Cohort, rows int) error {
	body, err := c.daemon.Receive(strings.NewReader("person\n" + strings.Repeat("p1\n", rows)))
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = c.Take(t.Context(), Upload{Kind: input.People}, body)
	return err
}

func TestSmallUploadsPassWhileEveryReaderIsBusy(t *testing.T) {
	d, cohorts := openCohorts(t, "large", "small")
	for range cap(d.parsing) {
		d.parsing <- struct{}{}
	}
	large := make(chan error)
	go func() { large <- takePeople(t, cohorts[0], inMemory) }()
	check(t, takePeople(t, cohorts[1], 1))
	select {
	case err := <-large:
		t.Fatalf("a large upload did not wait for a reader: %v", err)
	case <-d.parsing:
		check(t, <-large)
	}
}

func TestALogThatLeftTheFolderTakesNothing(t *testing.T) {
	d, cohorts := openCohorts(t, "a")
	check(t, os.Rename(d.logPath("a"), filepath.Join(d.Dir(), "elsewhere")))
	if err := takePeople(t, cohorts[0], 1); !errors.Is(err, ErrUnavailable) || Refused(err) {
		t.Errorf("the upload got %v", err)
	}
	var last error
	for _, err := range cohorts[0].Follow(t.Context(), 0) {
		last = err
	}
	if !errors.Is(last, ErrUnavailable) {
		t.Errorf("the follower got %v", last)
	}
}
