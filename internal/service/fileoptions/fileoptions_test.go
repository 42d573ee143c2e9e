package fileoptions_test

import (
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/fileoptions"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

func TestTheSettingsGivenLastDecideStrictness(t *testing.T) {
	site := logtest.EmptySite(t)
	// With a convention, Options.For builds new options.
	site.Do(stages.Submission{Conventions: []input.Convention{{Option: "target", Value: "N1"}}})
	wantStrict(t, site.Log.View(), false)

	for _, step := range []struct {
		from    input.Day
		decoder string
		strict  bool
	}{
		{logtest.Day(20), "bp", true},
		{logtest.Day(10), "gamp", false},
		{logtest.Day(25), "gamp", true},
		{logtest.Day(10), "gamp", false},
	} {
		settings := input.DefaultSettings()
		settings.Decoder, settings.StrictFiles = step.decoder, step.strict
		site.Do(stages.Submission{Settings: &settings, SettingsFrom: step.from})
		wantStrict(t, site.Log.View(), step.strict)
	}
}

// wantStrict checks the options for a file that is dated before every change of settings.
func wantStrict(t *testing.T, view eventlog.View, want bool) {
	t.Helper()
	opts := table.Options{Date: logtest.Day(1), Strict: !want}
	if err := fileoptions.Inform(&opts, view); err != nil {
		t.Fatal(err)
	}
	if got := logtest.Must(opts.For(input.Results)).Strict; got != want {
		t.Errorf("after event %d, Strict is %t, want %t", view.Seq(), got, want)
	}
}
