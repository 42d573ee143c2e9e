//go:build unix

package host_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	faulty.ServeIfAsked()
	os.Exit(m.Run())
}

// newHost returns a host on an empty plugin folder, and what its denoisers print.
func newHost(t *testing.T, timeout time.Duration) (h *host.Host, dir string, printed chan string) {
	t.Helper()
	dir, printed = t.TempDir(), make(chan string, 1000)
	source, err := builtin.Source(dir)
	if err != nil {
		t.Fatal(err)
	}
	h = host.New(host.Config{Source: source, Timeout: timeout, Output: func(_, line string) { printed <- line }})
	t.Cleanup(h.Close)
	return h, dir, printed
}

// oneRound gives everyone the evidence L = 2.
func oneRound(ctx context.Context, h *host.Host, name string, people int) ([]float32, error) {
	p, err := h.Acquire(ctx, name)
	if err != nil {
		return nil, err
	}
	if _, err := p.Open(ctx, &sdk.Round{People: people}); err != nil {
		return nil, err
	}
	in := sdk.Pseudodata{V: slices.Repeat([]float32{1.5}, people), Delta: slices.Repeat([]float32{0.5}, people)}
	xhat, _, err := p.Denoise(ctx, in)
	if err != nil {
		return nil, err
	}
	_, err = p.Finish(ctx, in)
	return xhat, err
}

func TestVectorsCrossWholePastTheDefaultMessageLimit(t *testing.T) {
	h, dir, _ := newHost(t, 0)
	faulty.Install(t, dir, "flat", faulty.None)
	const people = 1_200_000
	xhat, err := oneRound(t.Context(), h, "flat", people)
	if err != nil {
		t.Fatal(err)
	}
	want := math.Exp(2) / (math.Exp(2) + 99)
	if len(xhat) != people || math.Abs(float64(xhat[people-1])-want) > 1e-7 {
		t.Errorf("got %d values ending in %v, want %v", len(xhat), xhat[len(xhat)-1], want)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for fault, want := range map[faulty.Fault]string{
		faulty.DieAtStart:  "did not start",
		faulty.HangAtStart: "no handshake within",
		faulty.Refuse:      "this round is not for me",
		faulty.ShortPrior:  "wrong length: 2 float32 values for 3 people",
		faulty.Crash:       "panic: out of luck",
		faulty.Hang:        "hung: Denoise",
		faulty.NaN:         "x̂ = NaN",
		faulty.OutOfRange:  "x̂ = 1.5",
		faulty.ShortState:  "state that has the wrong length",
	} {
		t.Run(string(fault), func(t *testing.T) {
			t.Parallel()
			var timeout time.Duration
			if fault == faulty.Hang || fault == faulty.HangAtStart {
				timeout = 3 * time.Second
			}
			h, dir, _ := newHost(t, timeout)
			faulty.Install(t, dir, "broken", fault)
			_, err := oneRound(t.Context(), h, "broken", 3)
			var fromDenoiser *host.Error
			if !errors.As(err, &fromDenoiser) || fromDenoiser.Denoiser != "broken" || !strings.Contains(err.Error(), want) {
				t.Fatalf("got %v, want an error of the denoiser with %q", err, want)
			}
			faulty.Install(t, dir, "broken", faulty.None)
			if _, err := oneRound(t.Context(), h, "broken", 3); err != nil {
				t.Errorf("after mending: %v", err)
			}
		})
	}
}

func TestAReplacedExecutableWaitsForTheNextRound(t *testing.T) {
	h, dir, _ := newHost(t, 0)
	faulty.Install(t, dir, "mine", faulty.None)
	first, err := h.Acquire(t.Context(), "mine")
	if err != nil {
		t.Fatal(err)
	}
	if again, _ := h.Acquire(t.Context(), "mine"); again != first {
		t.Error("an unchanged denoiser was started again")
	}
	faulty.Install(t, dir, "mine", faulty.Refuse)
	if _, err := first.Open(t.Context(), &sdk.Round{People: 1}); err != nil {
		t.Errorf("the running process was disturbed: %v", err)
	}
	second, err := h.Acquire(t.Context(), "mine")
	if err != nil || bytes.Equal(first.SHA256(), second.SHA256()) {
		t.Fatalf("the replacement was not taken up: %v", err)
	}
	if _, err := second.Open(t.Context(), &sdk.Round{People: 1}); err == nil {
		t.Error("the old executable still answers")
	}
}

func TestAFrozenDenoiserIsKilledAndSeesNoSecret(t *testing.T) {
	t.Setenv("GTPIPE_SECRET", "hush")
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), strings.Repeat("long", 30)))
	h, dir, printed := newHost(t, 0)
	faulty.Install(t, dir, "chatty", faulty.Chatty)
	if _, err := oneRound(t.Context(), h, "chatty", 1); err != nil {
		t.Fatal(err)
	}
	line, pid := <-printed, 0
	if _, err := fmt.Sscanf(line, "pid %d", &pid); err != nil || !strings.Contains(line, "PATH=") || strings.Contains(line, "hush") {
		t.Fatalf("the denoiser printed %q", line)
	}
	if err := syscall.Kill(pid, syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	h.Close()
	if err := syscall.Kill(pid, 0); !errors.Is(err, syscall.ESRCH) {
		t.Errorf("the process is still there: %v", err)
	}
}

func TestRefusals(t *testing.T) {
	h, dir, _ := newHost(t, 0)
	faulty.Install(t, dir, "open", faulty.None)
	faulty.Install(t, dir, "plain", faulty.None)
	if err := errors.Join(os.Chmod(filepath.Join(dir, host.Prefix+"open"), 0o777), os.Chmod(filepath.Join(dir, host.Prefix+"plain"), 0o600)); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"open": "world-writable", "plain": "not executable", "../open": "not a denoiser's name", "absent": "use bernoulli, bpcg, ct, family, kinetics, kinetics2, open, plain, seir",
	} {
		if _, err := h.Acquire(t.Context(), name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestParametersAreCheckedAndChangeWhatIsAskedFor(t *testing.T) {
	h, _, _ := newHost(t, 0)
	p, err := h.Acquire(t.Context(), "ct")
	if err != nil {
		t.Fatal(err)
	}
	usual, err := p.Describe(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	longer, err := p.Describe(t.Context(), sdk.Params{"si_period": usual.Params["si_period"] + 4})
	if err != nil || longer.ContactDays != usual.ContactDays+4 {
		t.Errorf("contact days went from %d to %d (%v)", usual.ContactDays, longer.ContactDays, err)
	}
	for _, params := range []sdk.Params{{"si_period": -1}, {"si_period": 2.5}, {"si_period": math.NaN()}, {"nonsense": 1}} {
		if _, err := p.Describe(t.Context(), params); err == nil {
			t.Errorf("%v was accepted", params)
		}
	}
}

// open starts a test denoiser and opens a round in it.
func open(t *testing.T, fault faulty.Fault, round *sdk.Round) *host.Process {
	t.Helper()
	h, dir, _ := newHost(t, 0)
	faulty.Install(t, dir, "mine", fault)
	p, err := h.Acquire(t.Context(), "mine")
	if err == nil {
		_, err = p.Open(t.Context(), round)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEverySideInputCrosses(t *testing.T) {
	round := &sdk.Round{
		People: 3, Groupings: []sdk.Grouping{{Name: "bus", Group: []int32{-1, 0, 0}}, {Name: "class", Group: []int32{0, 1, 0}}},
		Days: []sdk.Day{
			{Ago: 2, AtHome: []uint32{0, 2}},
			{Ago: 1, Positive: []uint32{0}, HomeTests: sdk.HomeTests{Positive: []uint32{1}, Negative: []uint32{2}}},
		},
		HomeTests: sdk.HomeTests{Negative: []uint32{1}}, HomeFalsePositive: 0.25, HomeFalseNegative: 0.5,
	}
	p := open(t, faulty.Echo, round)
	reasons, err := p.Explain(t.Context(), 0)
	if err != nil || reasons[0].Text != faulty.EchoText(round) {
		t.Errorf("the denoiser got %+v (%v), want %+v", reasons, err, round)
	}
	description, err := p.Describe(t.Context(), nil)
	want := sdk.Uses{Families: true, Risk: true, Contacts: true, Tests: true, Groups: true, AtHome: true, HomeTests: true, Everyone: true}
	if err != nil || description.Uses != want {
		t.Errorf("the denoiser uses %+v (%v)", description.Uses, err)
	}
}

func TestAnOutlookIsOptional(t *testing.T) {
	round := &sdk.Round{People: 3}
	outlook, err := open(t, faulty.Echo, round).Outlook(t.Context())
	want := sdk.Outlook{
		Infected: slices.Repeat([]float32{1.0 / 16}, 3*sdk.OutlookDays), Reach: []float32{0, 1, 2},
		Sources: []sdk.Source{sdk.FromAnywhere, sdk.FromEarlierTest, sdk.FromFamily},
	}
	if err != nil || !reflect.DeepEqual(outlook, want) {
		t.Errorf("got %+v (%v), want %+v", outlook, err, want)
	}
	outlook, err = open(t, faulty.None, round).Outlook(t.Context())
	if err != nil || !reflect.DeepEqual(outlook, sdk.Outlook{}) {
		t.Errorf("a denoiser without an outlook gave %+v (%v)", outlook, err)
	}
	_, err = open(t, faulty.BadOutlook, round).Outlook(t.Context())
	var fromDenoiser *host.Error
	if !errors.As(err, &fromDenoiser) || !strings.Contains(err.Error(), "person 0 add up to 12") {
		t.Errorf("a bad outlook gave %v", err)
	}
}
