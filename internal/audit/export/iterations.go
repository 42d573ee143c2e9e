package export

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Iterations writes CSV with a row for each person in each iteration of each
// decision, superseded ones included: of one date, or of all if date is nil.
func Iterations(ctx context.Context, w io.Writer, view eventlog.View, date *input.Day) error {
	out := bufio.NewWriterSize(w, 64<<10)
	fmt.Fprintln(out, "date,revision,iteration,person,prior,v,delta,xhat")
	filter := Filter{Date: date, Types: []eventlog.Type{eventlog.TypeDecision}}
	for _, e := range view.Since(0) {
		if !filter.selects(e.Type, e.Date) {
			continue
		}
		if err := writeIterations(ctx, out, view, e.Seq); err != nil {
			return err
		}
	}
	return out.Flush()
}

func writeIterations(ctx context.Context, out *bufio.Writer, view eventlog.View, decision uint64) error {
	d, err := cohort.ReadDecision(view, decision)
	if err != nil {
		return err
	}
	prior, err := d.ReadPrior(view)
	if err != nil {
		return err
	}
	var line []byte
	for number := 1; number <= len(d.GetIterations()) && ctx.Err() == nil; number++ {
		it, err := d.ReadIteration(view, number)
		if err != nil {
			return err
		}
		start, columns := fmt.Sprintf("%s,%d,%d,", d.Date.Cell(), d.GetRevision(), number), [][]float32{prior.GetProbability(), it.GetV(), it.UnpackDelta(), it.GetXhat()}
		for i, person := range d.People {
			line = cellvalue.AppendText(append(line[:0], start...), person)
			for _, column := range columns {
				line = strconv.AppendFloat(append(line, ','), float64(column[i]), 'g', -1, 32)
			}
			line = append(line, '\n')
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}
