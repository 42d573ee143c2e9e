package demo

import (
	"context"
	"fmt"
	"io"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/prevention"
	"github.com/gtpipe/gtpipe/internal/service/offline"
)

// A small school keeps the demo quick. The budget is 15 tests for each 100 people.
const budgetPeople, budgetTests = 400, 60

// UsualOutbreaks is few enough for a quick demo, and enough for an interval.
const UsualOutbreaks = 6

// onABudget says how many infections gtpipe prevents beside Dorfman's pools, and at what price.
func onABudget(ctx context.Context, w io.Writer, outbreaks int, config offline.Config) error {
	c := prevention.DefaultConfig()
	c.Community.People, c.Seeds, c.Offline = budgetPeople, outbreaks, config
	c.Budgets = []input.Budget{{TestsPerWeek: budgetTests, SamplesPerWeek: prevention.SamplesPerTest * budgetTests, TestDays: input.MondayToFriday}}
	fmt.Fprintf(w, "Infections prevented in a simulated school of %d, on a budget of %d PCR tests a week:\n\n", budgetPeople, budgetTests)
	result, err := prevention.Run(ctx, c)
	if err != nil {
		return err
	}
	plain, tracing, ours := result.Rows[0], result.Rows[1], result.Rows[2]
	fmt.Fprintf(w, `gtpipe prevented %.0f%% of the infections. Dorfman's pools prevented %.0f%% with contact tracing, and %.0f%% without.
The price is swabs and pipetting: %.0f swabs and %.0f transfers a week, against %.0f and %.0f for Dorfman with tracing.
`, ours.Prevented.Mean, tracing.Prevented.Mean, plain.Prevented.Mean, ours.Samples, ours.Transfers, tracing.Samples, tracing.Transfers)
	lead := result.Differences[0].Prevented
	if lead.HalfWidth.Defined() {
		fmt.Fprintf(w, "The outbreaks are simulated, and chance matters: over these %d, the 95%% interval of gtpipe's lead on tracing is %.0f to %.0f points.\n\n",
			outbreaks, lead.Mean-lead.HalfWidth, lead.Mean+lead.HalfWidth)
	} else {
		fmt.Fprint(w, "The outbreak is simulated, and in a single outbreak chance can move these figures by tens of points.\n\n")
	}
	err = result.WriteTable(w)
	fmt.Fprintln(w)
	return err
}
