package eventlog_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

func TestAForkAndItsLogGrowApart(t *testing.T) {
	log, err := eventlog.Open(filepath.Join(t.TempDir(), "a.log"), eventlog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	closeRound := func(l *eventlog.Log, day input.Day, actor string) {
		if _, err := l.Append(func(a *eventlog.Appender) { a.Add(input.FirstDay+day, &eventlog.Close{Actor: actor}) }); err != nil {
			t.Fatal(err)
		}
	}
	closeRound(log, 1, "both")
	base := log.View()
	closeRound(log, 3, "log")
	fork := base.Fork()
	closeRound(fork, 2, "fork")
	nested := fork.View().Fork()
	closeRound(nested, 1, "nested")
	closeRound(log, 1, "log")

	for l, want := range map[*eventlog.Log][]string{log: {"both", "log", "log"}, fork: {"both", "fork"}, nested: {"both", "nested", "fork"}} {
		var got []string
		view := l.View()
		for _, date := range view.Dates(eventlog.TypeClose, input.FirstDay, input.LastDay) {
			for _, e := range view.Entries(eventlog.TypeClose, date) {
				record, err := view.Read(e.Seq)
				if err != nil {
					t.Fatal(err)
				}
				got = append(got, record.GetClose().GetActor())
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if eventlog.Cache[int](nested.View().At(base.Seq())) != eventlog.Cache[int](base) || eventlog.Cache[int](nested.View()) == eventlog.Cache[int](base) { //nolint:forbidigo // this is the test of Cache
		t.Error("a fork must share the log's caches for the events before the fork, and for no others")
	}
	if _, err := fork.Append(func(a *eventlog.Appender) { a.Add(1, &eventlog.Close{}) }); err == nil {
		t.Error("a fork took a malformed event")
	}
}
