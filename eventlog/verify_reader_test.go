package eventlog_test

import (
	"errors"
	"hash/fnv"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// inPagesOf returns a file of a log with one Close event, whose meta pages both lead to it.
func inPagesOf(t *testing.T, size int, actor string) []byte {
	events := logtest.Events{{Body: &eventlog.Event_Genesis{Genesis: &eventlog.Genesis{Format: 1}}}, {Body: &eventlog.Event_Close{Close: &eventlog.Close{Actor: actor}}}}
	path := filepath.Join(t.TempDir(), "paged.log")
	from, to := must(bolt.Open(events.Forge(t, false), 0o600, nil)), must(bolt.Open(path, 0o600, &bolt.Options{PageSize: size, NoSync: true}))
	if err := errors.Join(bolt.Compact(to, from, 0), from.Close(), to.Close()); err != nil {
		t.Fatal(err)
	}
	file := must(os.ReadFile(path))
	copy(file[size+16:size+80], file[16:80])
	return file
}

// bbolt takes the size of a page from the first meta page, even if that is the
// older. A small log then fits into the first page of another.
func TestAFileThatHoldsTwoLogsNeitherVerifiesNorOpens(t *testing.T) {
	const large = 1 << 16
	honest, path := inPagesOf(t, page, "honest"), filepath.Join(t.TempDir(), "two.log")
	write := func(file []byte) *eventlog.Verification {
		if err := os.WriteFile(path, file, 0o600); err != nil {
			t.Fatal(err)
		}
		return verify(t, path, eventlog.VerifyOptions{})
	}
	head := write(honest).Head

	both := inPagesOf(t, large, "forger")
	copy(both[:large], honest)
	meta, sum := both[16:80], fnv.New64a()
	le.PutUint32(meta[8:], large)
	le.PutUint64(meta[48:], 0)
	sum.Write(meta[:56])
	le.PutUint64(meta[56:], sum.Sum64())
	if report := write(both); report.OK || head.Seq != 2 || report.Head != head {
		t.Errorf("want a fault in a log with the head %v, got:\n%v", head, report)
	}
	if shown, err := readAll(path); !errors.Is(err, eventlog.ErrDamaged) {
		t.Errorf("reading gives %v, %v", shown, err)
	}
}
