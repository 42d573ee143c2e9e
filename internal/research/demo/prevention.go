package demo

import (
	"context"
	"fmt"
	"io"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/prevention"
	"github.com/gtpipe/gtpipe/internal/service/offline"
)

// A few small outbreaks keep the demo quick, and still give an interval. The budget is 15 tests for each 100 people.
const budgetPeople, budgetTests, budgetOutbreaks = 400, 60, 5

// onABudget says how many infections gtpipe prevents beside Dorfman's pools, and at what price.
func onABudget(ctx context.Context, w io.Writer, config offline.Config) error {
	c := prevention.DefaultConfig()
	c.Community.People, c.Seeds, c.Offline = budgetPeople, budgetOutbreaks, config
	c.Budgets = []input.Budget{{TestsPerWeek: budgetTests, SamplesPerWeek: prevention.SamplesPerTest * budgetTests, TestDays: input.MondayToFriday}}
	fmt.Fprintf(w, "Infections prevented in a simulated school of %d, on a budget of %d PCR tests a week:\n\n", budgetPeople, budgetTests)
	result, err := prevention.Run(ctx, c)
	if err != nil {
		return err
	}
	plain, tracing, ours := result.Rows[0], result.Rows[1], result.Rows[2]
	lead := result.Differences[0].Prevented
	fmt.Fprintf(w, `gtpipe prevented %.0f%% of the infections. Dorfman's pools prevented %.0f%% with contact tracing, and %.0f%% without.
The price is swabs and pipetting: %.0f swabs and %.0f transfers a week, against %.0f and %.0f for Dorfman with tracing.
The outbreaks are simulated, and %d are few: with 95%% confidence, gtpipe's lead over tracing is from %.0f to %.0f points.

`, ours.Prevented.Mean, tracing.Prevented.Mean, plain.Prevented.Mean, ours.Samples, ours.Transfers, tracing.Samples, tracing.Transfers,
		budgetOutbreaks, lead.Mean-lead.HalfWidth, lead.Mean+lead.HalfWidth)
	err = result.WriteTable(w)
	fmt.Fprintln(w)
	return err
}
