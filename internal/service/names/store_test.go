package names_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func openLog(t *testing.T) *eventlog.Log {
	log := logtest.Must(eventlog.Open(filepath.Join(t.TempDir(), "school.log"), eventlog.Options{Scratch: true}))
	t.Cleanup(func() { log.Close() })
	return log
}

func TestPreviewOfARetraction(t *testing.T) {
	log := openLog(t)
	store := names.Open(log)
	send := func(text string) eventlog.View {
		people, report, err := table.Read(t.Context(), strings.NewReader(text), "people.csv", input.People, table.Options{})
		if err == nil {
			_, _, err = store.Submit(t.Context(), stages.New(stages.Config{Log: log}).Ingest, stages.Submission{Tables: []*input.Table{people}}, report)
		}
		if err != nil {
			t.Fatal(err)
		}
		return log.View()
	}
	batch := 1 + send("person,name\na,Pupil One\nb,Pupil Two\n").Seq()
	second := send("person,name\nb,Pupil Three\nc,Pupil Four\n")
	fork := second.Fork()
	logtest.Must(fork.Append(func(a *eventlog.Appender) { a.Add(input.Undated, &eventlog.Retraction{Batch: batch}) }))
	changes := logtest.Must(store.Compare(second, fork.View()))
	if book := logtest.Must(names.Open(log).Book()); book["c"].Name != "Pupil Four" {
		t.Errorf("the preview changed the names: %v", book)
	}
	if changes.Changed != 1 || changes.Cleared != 1 || changes.Added != 0 || changes.People[0].After.Name != "Pupil Two" || changes.People[1].Person != "c" {
		t.Errorf("%+v", changes)
	}
}

func TestOpeningRemovesWhatAKilledWriterLeft(t *testing.T) {
	const variable = "GTPIPE_TEST_KILLED_WRITER"
	if path := os.Getenv(variable); path != "" {
		_ = atomicfile.Write(path, func(w io.Writer) error {
			_, _ = io.WriteString(w, "Pupil One")
			return logtest.Must(os.FindProcess(os.Getpid())).Kill()
		})
		return
	}
	log := openLog(t)
	writer := exec.Command(os.Args[0], "-test.run", t.Name())
	writer.Env = append(os.Environ(), variable+"="+names.Path(log.Path()))
	_ = writer.Run() // it kills itself
	files := func() int { return len(logtest.Must(os.ReadDir(filepath.Dir(log.Path())))) }
	if files() != 2 {
		t.Fatal("the writer left no file")
	}
	names.Open(log)
	if files() != 1 {
		t.Error("the temporary file is still there")
	}
}
