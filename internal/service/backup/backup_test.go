package backup_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/action"
	"github.com/gtpipe/gtpipe/internal/service/backup"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// withLog opens the log at path and its names for the time of one call.
func withLog(t *testing.T, path string, use func(log *eventlog.Log, store *names.Store)) {
	t.Helper()
	log := logtest.Must(eventlog.Open(path, eventlog.Options{Scratch: true}))
	defer log.Close()
	use(log, names.Open(log))
}

// backedUpSchool makes a log with two named pupils, and a backup of that log in another folder.
func backedUpSchool(t *testing.T) (logPath, backupPath string) {
	t.Helper()
	logPath = filepath.Join(t.TempDir(), "school.log")
	var file directory.File
	withLog(t, logPath, func(log *eventlog.Log, store *names.Store) {
		people, report, err := table.Read(t.Context(), strings.NewReader("person,name\na,Pupil One\nb,Pupil Two\n"), "people.csv", input.People, table.Options{})
		if err == nil {
			_, _, err = store.Submit(t.Context(), stages.New(stages.Config{Log: log}).Ingest, stages.Submission{Tables: []*input.Table{people}}, report)
		}
		if err != nil {
			t.Fatal(err)
		}
		file = logtest.Must(store.File())
	})
	var packed bytes.Buffer
	backupPath = filepath.Join(t.TempDir(), "school.backup")
	err := backup.Write(&packed, logPath, &file)
	if err == nil {
		err = os.WriteFile(backupPath, packed.Bytes(), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return logPath, backupPath
}

func bookOf(t *testing.T, logPath string) (book directory.Book) {
	t.Helper()
	withLog(t, logPath, func(_ *eventlog.Log, store *names.Store) { book = logtest.Must(store.Book()) })
	return book
}

func TestABackupGivesBackTheLogAndItsNames(t *testing.T) {
	logPath, backupPath := backedUpSchool(t)
	folder := t.TempDir()
	restored := logtest.Must(backup.Restore(t.Context(), backupPath, backup.Options{Log: folder}))
	if restored.Log != filepath.Join(folder, "school.log") || restored.Replaced != "" || len(restored.Warnings) > 0 {
		t.Fatalf("%+v", restored)
	}
	withLog(t, logPath, func(log *eventlog.Log, _ *names.Store) {
		if want := logtest.Must(log.View().Head()); restored.Head != want {
			t.Errorf("the restored log ends at %v, want %v", restored.Head, want)
		}
	})
	if book := bookOf(t, restored.Log); book["a"].Name != "Pupil One" || book["b"].Name != "Pupil Two" {
		t.Errorf("the restored names are %v", book)
	}
	_, err := backup.Restore(t.Context(), backupPath, backup.Options{Log: folder})
	if !errors.Is(err, backup.ErrOccupied) {
		t.Errorf("restoring over a log without Replace gave %v", err)
	}
}

func TestAnErasureOutlastsARestoreIfEitherFileRemembersIt(t *testing.T) {
	losses := map[string]struct {
		lose  func(logPath string) error
		warns bool
	}{
		"the log is lost":        {lose: os.Remove},
		"the log is overwritten": {lose: func(logPath string) error { return os.WriteFile(logPath, []byte("not a log"), 0o600) }, warns: true},
		"the names are lost":     {lose: func(logPath string) error { return os.Remove(names.Path(logPath)) }},
	}
	for name, loss := range losses {
		t.Run(name, func(t *testing.T) {
			logPath, backupPath := backedUpSchool(t)
			withLog(t, logPath, func(log *eventlog.Log, store *names.Store) {
				erasure := input.Action{Kind: input.Erased, Date: input.Today(), People: []string{"a"}}
				logtest.Must(action.Log(t.Context(), log.View(), store, stages.New(stages.Config{Log: log}).Ingest, "admin", erasure))
			})
			if err := loss.lose(logPath); err != nil {
				t.Fatal(err)
			}
			restored := logtest.Must(backup.Restore(t.Context(), backupPath, backup.Options{Log: logPath, Replace: true}))
			warned := slices.ContainsFunc(restored.Warnings, func(w warning.Warning) bool { return w.Code == warning.ErasuresUnknown })
			if !slices.Equal(restored.Erased, []string{"a"}) || warned != loss.warns {
				t.Errorf("%+v", restored)
			}
			for _, path := range logtest.Must(filepath.Glob(filepath.Join(filepath.Dir(logPath), "*"))) {
				if bytes.Contains(logtest.Must(os.ReadFile(path)), []byte("Pupil One")) {
					t.Errorf("%s has the erased name", path)
				}
			}
			if book := bookOf(t, logPath); !book["a"].Erased || book["b"].Name != "Pupil Two" {
				t.Errorf("the restored names are %v", book)
			}
		})
	}
}
