package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// timeCommands times gtpipe run, from CSV files to calls, on a new log.
func timeCommands(ctx context.Context, dir string) error {
	binary, err := build(ctx, dir)
	if err != nil {
		return err
	}
	fmt.Println("\n| `gtpipe run` on | CSV | Time | Log |\n|---|--:|--:|--:|")
	for _, s := range []size{{1_000, 50, false}, {100_000, 8, false}} {
		study := filepath.Join(dir, fmt.Sprint("study-", s.people))
		if err := execute(ctx, binary, "simulate", study, "--people", fmt.Sprint(s.people), "--days", fmt.Sprint(s.rounds)); err != nil {
			return err
		}
		start := time.Now()
		if err := execute(ctx, binary, "run", study, "--log", study+".log", "--out", study+".csv"); err != nil {
			return err
		}
		fmt.Printf("| %d people, 8 start-up days, %d rounds | %s | %s | %s |\n", s.people, s.rounds,
			bytes(sizeOf(filepath.Join(study, "*"))), span(time.Since(start)), bytes(sizeOf(study+".log")))
	}
	return nil
}

// build compiles the checkout's gtpipe into a folder, and returns the path of the program.
func build(ctx context.Context, dir string) (string, error) {
	binary := filepath.Join(dir, "gtpipe.exe") // any system runs it under this name
	return binary, execute(ctx, "go", "build", "-o", binary, "./cmd/gtpipe")
}

func execute(ctx context.Context, program string, args ...string) error {
	if out, err := exec.CommandContext(ctx, program, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s %v: %w\n%s", program, args, err, out)
	}
	return nil
}

func sizeOf(pattern string) (total int64) {
	paths, _ := filepath.Glob(pattern) // the patterns are our own
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			total += info.Size()
		}
	}
	return total
}
