package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// printExpected says what a plan is expected to take in both stages, beside Dorfman's method. It prints nothing for nil.
func printExpected(cmd *cobra.Command, e *riskpools.Expected) {
	if e == nil {
		return
	}
	work := func(tests, transfers float64) string {
		return phrase.Count(int(math.Round(tests)), "test") + " and " + phrase.Count(int(math.Round(transfers)), "transfer")
	}
	cmd.PrintErrf("expect about %s in all; Dorfman's pools of %d would take %s\n",
		work(e.Tests, e.Transfers), e.Dorfman.PoolSize, work(e.Dorfman.Tests, e.Dorfman.Transfers))
}
