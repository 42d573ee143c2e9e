// Command benchmark times the whole pipeline beside the bare maths, and prints
// the tables of docs/performance.md. Run it from the top of the checkout:
//
//	go run ./internal/research/benchmark
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"time"

	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/builtin"
)

// size is a cohort, how many of its rounds are timed, and whether its results have Cts.
type size struct {
	people, rounds int
	cts            bool
}

var sizes = []size{
	{1_000, 21, false}, {1_000, 21, true}, {10_000, 9, false}, {10_000, 9, true},
	{100_000, 5, false}, {100_000, 5, true}, {1_000_000, 3, false}, {1_000_000, 3, true},
}

func main() {
	builtin.ServeIfAsked()
	only := flag.Int("people", 0, "time only the cohort of this size")
	profile := flag.String("cpuprofile", "", "write a profile of the last timed round to this file")
	release := flag.String("design", "", "time only gtpipe design on a budget, beside the design of the earlier release in this `file`")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, *only, *profile, *release)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, only int, profile, release string) (err error) {
	dir, err := os.MkdirTemp("", "gtpipe-benchmark-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	fmt.Printf("%s %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	if release != "" {
		return compareDesigns(ctx, dir, release)
	}
	fmt.Println("| People | Cts | Round | Ingest | Prior and decode | Bare maths | Round ÷ bare | Iterations | Memory | Per person and iteration | Log per round | Per year |")
	fmt.Println("|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, s := range sizes {
		if only != 0 && s.people != only {
			continue
		}
		alone, err := measure(ctx, dir, s, []string{""}, profile)
		if err != nil {
			return fmt.Errorf("%d people: %w", s.people, err)
		}
		m := alone[0]
		fmt.Printf("| %d | %s | %s | %s | %s | %s | %.1f | %d | %s | %.1f B | %s | %s |\n", s.people, map[bool]string{false: "no", true: "yes"}[s.cts],
			span(m.round), span(m.ingest), span(m.decode), span(m.bare), m.round.Seconds()/m.bare.Seconds(),
			m.iterations, bytes(m.memory), m.perIteration, bytes(m.perRound), bytes(365*m.perRound))
	}
	err = compareVersions(ctx, dir, only)
	if err != nil || only != 0 {
		return err
	}
	return timeCommands(ctx, dir)
}

// compareVersions times the decoder of Cts with and without mishaps in its model, each with the denoiser that goes with it.
func compareVersions(ctx context.Context, dir string, only int) error {
	fmt.Println("\n| People | Version 1 | Version 2 | Ratio | Bare maths, ratio |")
	fmt.Println("|--:|--:|--:|--:|--:|")
	for _, s := range []size{{1_000, 41, true}, {100_000, 9, true}} {
		if only != 0 && s.people != only {
			continue
		}
		both, err := measure(ctx, dir, s, []string{decoder.LevelsWithoutMishaps, ""}, "")
		if err != nil {
			return fmt.Errorf("%d people: %w", s.people, err)
		}
		first, second := both[0], both[1]
		fmt.Printf("| %d | %s | %s | %.2f | %.2f |\n", s.people, span(first.round), span(second.round),
			second.round.Seconds()/first.round.Seconds(), second.bare.Seconds()/first.bare.Seconds())
	}
	return nil
}

func span(d time.Duration) string {
	if d < 999*time.Millisecond {
		return fmt.Sprintf("%.3g ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.3g s", d.Seconds())
}

func bytes(n int64) string {
	if n < 999e6 {
		return fmt.Sprintf("%.3g MB", float64(n)/1e6)
	}
	return fmt.Sprintf("%.3g GB", float64(n)/1e9)
}
