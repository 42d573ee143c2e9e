package inbox

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// testBox is an inbox on a clock of its own. Its cohort has no pools, so nothing is decoded.
type testBox struct {
	*box
	t      *testing.T
	now    time.Time
	logged bytes.Buffer
}

func newTestBox(t *testing.T) *testBox {
	b := &testBox{t: t, now: time.Now()}
	config := daemon.Config{Dir: t.TempDir(), Logger: zerolog.New(zerolog.SyncWriter(&b.logged)), Plugins: logtest.Plugins("")}
	config.Log.Scratch = true
	d, err := daemon.Open(config)
	b.check(err)
	t.Cleanup(func() { b.check(d.Close()) })
	_, _, err = d.Configure(t.Context(), "a", "test", input.DefaultSettings(), input.Undated)
	b.check(err)
	b.box = &box{daemon: d, cohort: "a", dir: filepath.Join(t.TempDir(), "a"), settle: time.Second}
	b.pass(0)
	return b
}

func (b *testBox) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// write gives each file a later time than the one before.
func (b *testBox) write(name, text string) {
	b.t.Helper()
	b.now = b.now.Add(time.Millisecond)
	path := filepath.Join(b.dir, name)
	b.check(errors.Join(os.WriteFile(path, []byte(text), 0o600), os.Chtimes(path, b.now, b.now)))
}

// pass visits now and again after some seconds.
func (b *testBox) pass(seconds time.Duration) {
	b.visit(b.t.Context(), b.now)
	b.now = b.now.Add(seconds * time.Second)
	b.visit(b.t.Context(), b.now)
}

// wantResults compares the pools' results of 2026-03-02 that are in force.
func (b *testBox) wantResults(want string) {
	b.t.Helper()
	c, err := b.daemon.Cohort("a")
	b.check(err)
	logged, err := cohort.Rows(c.View(), input.Results, logtest.Day(2))
	b.check(err)
	var got []string
	if logged.Table != nil {
		for row := range logged.Rows() {
			got = append(got, row.Group+"="+row.Result.String())
		}
	}
	if strings.Join(got, " ") != want {
		b.t.Fatalf("the results are %q, want %q", got, want)
	}
}

// wantFile demands exactly one file that matches, with a text in it.
func (b *testBox) wantFile(pattern, text string) {
	b.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(b.dir, pattern))
	if len(paths) != 1 {
		b.t.Fatalf("%s matches %v", pattern, paths)
	}
	if got, err := os.ReadFile(paths[0]); err != nil || !strings.Contains(string(got), text) {
		b.t.Fatalf("%s has no %q: %s (%v)", pattern, text, got, err)
	}
}

const resultsName = "results-2026-03-02.csv"

func TestFilesAreTakenByNameOrFolder(t *testing.T) {
	b := newTestBox(t)
	b.write("Results_2026-03-02.csv", "pool,result\nA,positive\n")
	b.pass(1)
	b.write("results/options.txt", "# the reader's headings\r\ncolumn = pool=Tube no\r\n")
	b.write("results/plate7 2026-03-02.csv", "Tube no,result\nB,negative\n")
	b.pass(1)
	b.wantResults("A=positive B=negative")
	b.wantFile("done/*-Results_2026-03-02.csv", "A,positive")
	b.wantFile("done/*plate7*.receipt.txt", "1 row new")
	b.wantFile("results/*", "column")
}

func TestRefusedFilesAreSetAsideWithTheReason(t *testing.T) {
	b := newTestBox(t)
	b.write("results zq7 2026-03-02.csv", "pool,result\nA,positive\nB,zq7\n")
	b.write("plate.csv", "pool,result\nA,positive\n")
	b.write("results-2026-02-30.csv", "pool,result\nA,positive\n")
	b.write("pools/options.txt", "\nshet=1\n")
	b.write("pools/layout.csv", "pool,person\nA,p1\n")
	b.write("status/options.txt", "date=\n")
	b.write("status/retests.csv", "person,result\np1,positive\n")
	b.write(resultsName, "pool,result\nC,negative\n")
	b.pass(1)
	b.wantResults("C=negative")
	b.wantFile("refused/*zq7*.csv", "B,zq7")
	b.wantFile("refused/*zq7*.reason.txt", ".csv:3: ")
	b.wantFile("refused/*plate.csv.reason.txt", "does not say what")
	b.wantFile("refused/*02-30.csv.reason.txt", "not a day of the calendar")
	b.wantFile("refused/*layout.csv.reason.txt", "pools/options.txt:2: ")
	b.wantFile("refused/*retests.csv.reason.txt", "status/options.txt:1: date is empty")
	if strings.Contains(b.logged.String(), "zq7") {
		t.Error(b.logged.String())
	}
}

func TestHalfWrittenFilesAreLeftAlone(t *testing.T) {
	b := newTestBox(t)
	for _, name := range []string{resultsName + ".part", "results/.2026-03-02.csv", "results/~$2026-03-02.csv"} {
		b.write(name, "pool,result\nZ,positive\n")
	}
	for _, text := range []string{"pool,ct\nA,0\n", "pool,ct\nA,0\nB,0\n"} {
		b.write(resultsName, text)
		b.pass(0)
		b.now = b.now.Add(time.Minute)
	}
	for _, text := range []string{"", "pool,ct\nA,0\nB,0\nC,4"} {
		b.write(resultsName, text)
		b.pass(doubt - 1)
	}
	b.wantResults("")
	b.write(resultsName, "pool,ct\nA,0\nB,0\nC,41.5")
	b.pass(doubt)
	b.wantResults("A=negative B=negative C=negative")
	b.wantFile(resultsName+".part", "Z")
}

func TestAPackedFileGetsTimeToGrow(t *testing.T) {
	b := newTestBox(t)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte("pool,result\nA,positive\n"))
	b.check(errors.Join(err, w.Close()))
	b.write(resultsName, packed.String()[:20])
	b.pass(doubt - 1)
	b.wantFile(resultsName, "")
	b.pass(1)
	b.wantFile("refused/*.reason.txt", "cut short")
	b.write(resultsName, packed.String())
	b.pass(1)
	b.wantResults("A=positive")
}

func TestAFileThatIsOpenForWritingIsLeftAlone(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells")
	}
	b := newTestBox(t)
	b.write(resultsName, "pool,result\nA,positive\n")
	f, err := os.OpenFile(filepath.Join(b.dir, resultsName), os.O_WRONLY, 0)
	b.check(err)
	b.pass(1000)
	b.wantResults("")
	b.check(f.Close())
	b.pass(0)
	b.wantResults("A=positive")
}

func TestACorrectionIsNeitherOvertakenNorUndone(t *testing.T) {
	b := newTestBox(t)
	b.write(".blocker", "a file is in the way of the folder")
	b.check(os.Symlink(".blocker", filepath.Join(b.dir, "done")))
	b.write("results/z 2026-03-02.csv", "pool,result\nA,positive")
	b.write("results/a 2026-03-02.csv", "pool,result\nA,negative\n")
	b.pass(1)
	b.wantResults("")
	b.pass(doubt)
	b.wantResults("A=negative")

	// The first file could not be moved, and is not taken again.
	b.check(os.Remove(filepath.Join(b.dir, "results/a 2026-03-02.csv")))
	b.pass(doubt)
	b.wantResults("A=negative")
	b.check(os.Remove(filepath.Join(b.dir, "done")))
	b.pass(0)
	b.wantFile("done/*.csv", "A,positive")
	if logged := b.logged.String(); strings.Count(logged, "files wait") != 1 || strings.Contains(logged, ".csv") {
		t.Error(logged)
	}
}

func TestLinksAreNotFollowed(t *testing.T) {
	b := newTestBox(t)
	outside := filepath.Join(t.TempDir(), resultsName)
	b.check(errors.Join(os.WriteFile(outside, []byte("pool,result\nA,positive\n"), 0o600), os.Symlink(outside, filepath.Join(b.dir, resultsName))))
	b.check(errors.Join(os.Remove(filepath.Join(b.dir, "results")), os.Symlink(filepath.Dir(outside), filepath.Join(b.dir, "results"))))
	b.pass(doubt)
	b.wantResults("")
}
