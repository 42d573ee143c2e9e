package demo

import (
	"context"
	"fmt"
	"io"

	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/research/programme"
	"github.com/gtpipe/gtpipe/internal/service/offline"
)

// againstDorfman runs five weeks of the usual programme, and says what gtpipe saves and costs.
func againstDorfman(ctx context.Context, w io.Writer, config offline.Config) error {
	c := programme.DefaultConfig()
	c.Days, c.Seeds, c.Offline, c.Thens = 35, 1, config, []riskpools.Then{riskpools.Retests, riskpools.FollowUp}
	result, err := programme.Run(ctx, c)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "Tests saved when everybody is screened, in a simulated programme with viral loads and a qPCR lab:")
	if err := result.WriteTable(w); err != nil {
		return err
	}
	dorfman, ours := result.Rows[1], result.Rows[len(result.Rows)-1]
	_, err = fmt.Fprintf(w, `
With follow-up pools gtpipe took %.0f%% of the tests of Dorfman's pools. The price is %.1f times the
pipetting, and on average more weak samples missed, since its pools are larger.

`, 100*ours.TestsPer100/dorfman.TestsPer100, ours.TransfersEach/dorfman.TransfersEach)
	return err
}
