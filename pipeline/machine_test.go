//go:build unix

package pipeline_test

import (
	"errors"
	"os"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

func TestAFaultOfTheMachinePausesAndFailsNoRound(t *testing.T) {
	for name, away := range map[string]func(s *site) (back func()){
		"no temporary folder": func(*site) func() {
			usual := os.TempDir()
			t.Setenv("TMPDIR", "/no/such/folder")
			return func() { t.Setenv("TMPDIR", usual) }
		},
		"no plugin folder": func(s *site) func() {
			must(0, os.Remove(s.plugins))
			return func() { must(0, os.Mkdir(s.plugins, 0o700)) }
		},
	} {
		s := newSite(t)
		s.send(grid(), results(2, 3, 4))
		s.Close()
		s.start(nil)
		back := away(s)
		must(s.Submit(t.Context(), stages.Submission{Tables: []*input.Table{csv(input.Results, "date,pool,result d2,r2,positive")}}))
		if err := s.Wait(t.Context()); !errors.Is(err, host.ErrMachine) || s.Stalled() == nil || len(s.calls()) != 3 {
			t.Errorf("%s: waiting gives %v, and %d rounds have calls", name, err, len(s.calls()))
		}
		back()
		for tries := 0; s.Wait(t.Context()) != nil && tries < 10; tries++ {
			t.Log("an attempt from before was still under way")
		}
		if s.expect("decoded:2 decoded:2 decoded:2"); s.log.View().Last(eventlog.TypeFailure, day(2)).Seq != 0 {
			t.Errorf("%s: a failure was logged", name)
		}
	}
}
