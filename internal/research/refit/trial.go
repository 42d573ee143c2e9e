package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/internal/research/programme"
)

// trials builds variants of gtpipe, and runs the same programmes with each.
type trials struct {
	// root is the top of the checkout, and scratch a folder for binaries and their output.
	root, scratch string
	firstSeed     uint64
	seeds         int
	// mishaps lists the rates of mishaps at which each outbreak is run.
	mishaps []string
	// flags are the user's flags for `gtpipe experiment programme`.
	flags []string
}

// outcome holds gtpipe's results by seed, and then by rate of mishaps.
type outcome [][]programme.Row

// build compiles gtpipe into the scratch folder, and returns the binary's path.
func (t *trials) build(ctx context.Context, name string, flags ...string) (string, error) {
	binary := filepath.Join(t.scratch, name+".exe") // Windows needs the ending, and other systems ignore it
	_, err := t.execute(ctx, "go", slices.Concat([]string{"build", "-buildvcs=false", "-o", binary}, flags, []string{"./cmd/gtpipe"}))
	return binary, err
}

// buildWith compiles gtpipe with another value of one constant. An overlay leaves the checkout untouched.
func (t *trials) buildWith(ctx context.Context, c constant, value string) (string, error) {
	changed, overlay := filepath.Join(t.scratch, "changed.go"), filepath.Join(t.scratch, "overlay.json")
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {c.path: changed}})
	if err != nil {
		return "", err
	}
	for path, content := range map[string][]byte{changed: c.sourceWith(value), overlay: replacements} {
		err = os.WriteFile(path, content, 0o600)
		if err != nil {
			return "", err
		}
	}
	return t.build(ctx, "variant", "-overlay", overlay)
}

// run runs a binary's programme with follow-up pools on every seed and rate of mishaps.
// A directive's flags override that default, and the user's flags override both.
func (t *trials) run(ctx context.Context, binary string, directiveFlags []string) (outcome, error) {
	rows := make(outcome, t.seeds)
	for k := range rows {
		for _, rate := range t.mishaps {
			seed := strconv.FormatUint(t.firstSeed+uint64(k), 10)
			output, err := t.execute(ctx, binary, slices.Concat(
				[]string{"experiment", "programme", "--then", "follow-up"}, directiveFlags, t.flags,
				[]string{"--seed", seed, "--seeds", "1", "--mishaps", rate, "--calibration", "--json", "--out", t.scratch}))
			if err != nil {
				return nil, err
			}
			var result struct{ Rows []programme.Row }
			err = json.Unmarshal(output, &result)
			if err != nil || len(result.Rows) == 0 {
				return nil, fmt.Errorf("the programme printed no rows that can be read, but %.100q", output)
			}
			rows[k] = append(rows[k], result.Rows[len(result.Rows)-1]) // gtpipe's row follows Dorfman's
		}
	}
	return rows, nil
}

// execute runs a program at the top of the checkout, and returns its output.
func (t *trials) execute(ctx context.Context, program string, args []string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stderr = t.root, &stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", cmd, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return output, nil
}
