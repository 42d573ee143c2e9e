package replay_test

import (
	"compress/gzip"
	"crypto/ed25519"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// The logs in testdata are logtest.Story as the first release of each format
// wrote it. They stand for the logs that users keep, and are never made again.
func TestReleasedLogsStillVerifyAndReplay(t *testing.T) {
	for _, name := range []string{"format-1"} {
		path := unzip(t, filepath.Join("testdata", name+".log.gz"))
		var head eventlog.Hash
		if err := head.UnmarshalText([]byte(strings.TrimSpace(string(logtest.Must(os.ReadFile(filepath.Join("testdata", name+".head"))))))); err != nil {
			t.Fatal(err)
		}
		opts := eventlog.VerifyOptions{Head: &head, PublicKeys: []ed25519.PublicKey{logtest.Key().Public().(ed25519.PublicKey)}}
		if report := logtest.Must(eventlog.Verify(t.Context(), path, opts)); !report.OK || report.Head.Hash != head {
			t.Fatalf("%s:\n%v", name, report)
		}

		report := run(t, path, "", 0)
		if len(report.Checks) == 0 || len(report.Unsettled) > 0 {
			t.Errorf("%s:\n%v", name, report)
		}
		for _, c := range report.Checks {
			if c.Divergence != nil {
				t.Errorf("%s: %v\nIf the numbers of decoder %q or denoiser %q are meant to change, change its version.", name, c.Divergence, c.Decoder, c.Denoiser)
			}
			if slices.ContainsFunc(c.Gaps, func(g replay.Gap) bool { return !g.OtherVersion }) {
				t.Errorf("%s: event %d: %+v", name, c.Event, c.Gaps)
			}
		}
	}
}

func unzip(t *testing.T, zipped string) string {
	t.Helper()
	f := logtest.Must(os.Open(zipped))
	defer f.Close()
	data, err := io.ReadAll(logtest.Must(gzip.NewReader(f)))
	path := filepath.Join(t.TempDir(), "sample.log")
	if err = errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}
