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
)

// trials builds variants of gtpipe, and runs the same experiments with each.
type trials struct {
	// root is the top of the checkout, and scratch a folder for binaries and their output.
	root, scratch string
	firstSeed     uint64
	seeds         int
	// mishaps lists the rates of mishaps at which each outbreak is run.
	mishaps []string
	// flags are the user's flags for the experiment.
	flags []string
	// worths score a programme.
	worths worths
}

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

// run runs a binary through the experiment of a constant's directive. The user's flags override the directive's.
func (t *trials) run(ctx context.Context, binary string, c constant) (outcome, error) {
	flags := slices.Concat(c.flags, t.flags)
	if c.onBudget() {
		return t.runBudget(ctx, binary, flags[1:])
	}
	return t.runProgramme(ctx, binary, flags)
}

// yardstick returns what scores the outcomes of run.
func (t *trials) yardstick(c constant) yardstick {
	if c.onBudget() {
		return budgetYardstick
	}
	return t.worths.yardstick()
}

// experimentRows runs `gtpipe experiment` with some arguments, and returns the rows of the result. There is at least one.
func experimentRows[Row any](ctx context.Context, t *trials, binary string, args []string, firstSeed uint64, seeds int, mishaps string) ([]Row, error) {
	output, err := t.execute(ctx, binary, slices.Concat([]string{"experiment"}, args,
		[]string{"--seed", strconv.FormatUint(firstSeed, 10), "--seeds", strconv.Itoa(seeds), "--mishaps", mishaps, "--json", "--out", t.scratch}))
	if err != nil {
		return nil, err
	}
	var result struct{ Rows []Row }
	err = json.Unmarshal(output, &result)
	if err != nil || len(result.Rows) == 0 {
		return nil, fmt.Errorf("the experiment printed no rows that can be read, but %.100q", output)
	}
	return result.Rows, nil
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
