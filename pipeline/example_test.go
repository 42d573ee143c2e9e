package pipeline_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/pipeline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// Two people are tested alone. The program's main must begin with
// builtin.ServeIfAsked(), and must stands for its handling of errors.
func Example() {
	dir := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(dir)
	log := must(eventlog.Open(filepath.Join(dir, "cohort.log"), eventlog.Options{}))
	defer log.Close()
	p := must(pipeline.Start(pipeline.Config{Config: stages.Config{Log: log, Plugins: host.Config{Source: must(builtin.Source(""))}}}))
	defer p.Close()

	pools, results := input.NewBuilder(input.Pools, "example"), input.NewBuilder(input.Results, "example")
	for _, row := range []input.Row{{Group: "A1", Person: "p1", Result: input.Positive}, {Group: "A2", Person: "p2", Result: input.Negative}} {
		must(0, pools.Add(row))
		must(0, results.Add(row))
	}
	must(p.Submit(context.Background(), stages.Submission{Tables: []*input.Table{pools.Table(), results.Table()}}))
	must(0, p.Wait(context.Background()))

	for round, err := range p.Calls() {
		fmt.Printf("%v %v %v\n", round.People, round.Calls, err)
	}
	// Output: [p1 p2] [positive negative] <nil>
}
