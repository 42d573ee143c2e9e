// Command refit tests whether a tuned constant should have another value. Run it from the top
// of the checkout:
//
//	go run ./internal/research/refit [FLAGS] [NAME...] [-- FLAGS OF THE EXPERIMENT]
//
// A directive above or beside a constant gives the values to try, and then any flags of
// `gtpipe experiment programme` under which the constant matters:
//
//	//refit:try 0.25 0.45 --then retests
//	const poolLoad = 0.35
//
// The word budget before the flags chooses `gtpipe experiment budget`, whose score is the infections prevented:
//
//	//refit:try 0.6 0.9 budget --tests-per-week 150
//
// For each value, refit builds gtpipe with only that constant changed, and runs screening
// programmes on outbreaks that the documentation never reports. A NAME is a package, a
// constant, or both as in riskpools.clusterMates. docs/research.md explains the output.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// firstTuningSeed is the first seed that is kept for tuning. Reported figures use seeds below it.
const firstTuningSeed = 1001

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, ".", os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "refit:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, root string, args []string, out io.Writer) (err error) {
	t := trials{worths: usualWorths}
	w := &t.worths
	dashes := slices.Index(args, "--")
	if dashes >= 0 {
		args, t.flags = args[:dashes], args[dashes+1:]
	}
	flags := flag.NewFlagSet("refit", flag.ContinueOnError)
	list := flags.Bool("list", false, "list the marked constants, and run nothing")
	mishaps := flags.String("mishaps", "0,1", "`rates` of mishaps at which each outbreak is run")
	flags.IntVar(&t.seeds, "seeds", 20, "number of outbreaks")
	flags.Uint64Var(&t.firstSeed, "seed", firstTuningSeed, "the first seed")
	flags.Float64Var(&w.missedBelow30, "strong-miss", w.missedBelow30, "`tests` that a miss below Ct 30 costs")
	flags.Float64Var(&w.missedBelow35, "weak-miss", w.missedBelow35, "`tests` that a miss from Ct 30 to 35 costs")
	flags.Float64Var(&w.wrong, "wrong", w.wrong, "`tests` that a wrongly found person costs")
	err = flags.Parse(args)
	switch {
	case err != nil:
		return err
	case t.seeds < 2:
		return errors.New("--seeds must be at least 2, to give a standard error")
	case t.firstSeed < firstTuningSeed:
		return fmt.Errorf("--seed must be at least %d; lower seeds are kept for reported figures", firstTuningSeed)
	}
	t.mishaps = strings.Split(*mishaps, ",")
	t.root, err = filepath.Abs(root)
	if err != nil {
		return err
	}
	constants, err := choose(t.root, flags.Args())
	if err != nil {
		return err
	}
	if *list {
		for _, c := range constants {
			fmt.Fprintf(out, "%s = %s, try %s\n", c.name, c.value, strings.Join(slices.Concat(c.tries, c.flags), " "))
		}
		return nil
	}
	t.scratch, err = os.MkdirTemp("", "gtpipe-refit-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(t.scratch)) }()
	return refitAll(ctx, &t, constants, out)
}

// choose returns the marked constants that have one of the names, or all if no name is given.
func choose(root string, names []string) ([]constant, error) {
	all, err := findConstants(root)
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("no constant under %s is marked with %s; run refit from the top of the checkout", root, directive)
	}
	if len(names) == 0 {
		return all, nil
	}
	var chosen []constant
	for _, name := range names {
		before := len(chosen)
		for _, c := range all {
			if c.name == name || slices.Contains(strings.Split(c.name, "."), name) {
				chosen = append(chosen, c)
			}
		}
		if len(chosen) == before {
			return nil, fmt.Errorf("no marked constant or package is called %s; --list shows them, and flags go before names", name)
		}
	}
	return chosen, nil
}

// refitAll prints a table for each constant as soon as the constant's runs are done.
func refitAll(ctx context.Context, t *trials, constants []constant, out io.Writer) error {
	binary, err := t.build(ctx, "present")
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Seeds %d to %d, with mishaps at %s.\n", t.firstSeed, t.firstSeed+uint64(t.seeds)-1, strings.Join(t.mishaps, " and "))
	present := map[string]outcome{} // by the directive's flags
	for _, c := range constants {
		flags := strings.Join(c.flags, " ")
		if present[flags] == nil {
			present[flags], err = t.run(ctx, binary, c)
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
		}
		fmt.Fprintf(out, "\n%s\n", strings.TrimSpace(c.name+" "+flags))
		err = refit(ctx, t, c, present[flags], out)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

// refit tries each value of one constant against the present value's outcome, and says which to keep.
func refit(ctx context.Context, t *trials, c constant, present outcome, out io.Writer) error {
	y := t.yardstick(c)
	fmt.Fprintf(out, "%s\n%8s %9s %15s %s\n", y.meaning, "value", y.score, "change", y.headings)
	printRow := func(value, change string, o outcome) {
		fmt.Fprintf(out, "%8s %9.2f %15s %s\n", value, stat.Mean(o.scores(), nil), change, o.details())
	}
	printRow(c.value, "present", present)
	verdict, bestGain, matters := "keep "+c.value+": no other value is clearly better", 0.0, false
	for _, value := range c.tries {
		binary, err := t.buildWith(ctx, c, value)
		if err != nil {
			return err
		}
		tried, err := t.run(ctx, binary, c)
		if err != nil {
			return err
		}
		result := y.compare(present, tried)
		printRow(value, fmt.Sprintf("%+.2f ± %.2f", result.change, result.standardError), tried)
		matters = matters || !result.same
		if result.better && result.gain > bestGain {
			verdict, bestGain = "move to "+value, result.gain
		}
	}
	if !matters {
		verdict = "not tested: the constant has no effect on these programmes; give the directive flags under which it matters"
	}
	fmt.Fprintln(out, verdict)
	return nil
}
