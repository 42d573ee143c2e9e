package logtest

import (
	"context"
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// ExportText returns a QuantStudio's export of a run that ended at a time, which may be "". Each
// well is written WELL:SAMPLE:CT for the target N1, or WELL:SAMPLE:CT:CT with the Ct of the
// internal control RP, which is otherwise 27. An empty Ct is no amplification.
func ExportText(ended string, wells ...string) string {
	var text strings.Builder
	if ended != "" {
		fmt.Fprintf(&text, "* Experiment Run End Time = %s\n", ended)
	}
	text.WriteString("[Results]\nWell Position\tSample Name\tTarget Name\tTask\tCT\n")
	for _, well := range wells {
		parts := append(strings.Split(well, ":"), "27")
		if parts[1] == "NTC" {
			parts[3] = ""
		}
		fmt.Fprintf(&text, "%[1]s\t%[2]s\tN1\tUNKNOWN\t%[3]s\n%[1]s\t%[2]s\tRP\tUNKNOWN\t%[4]s\n", parts[0], parts[1], parts[2], parts[3])
	}
	return text.String()
}

// Export reads what ExportText gives as the results of a day of March 2026.
func Export(day int, ended string, wells ...string) *input.Table {
	opts := table.Options{Date: Day(day), Targets: []string{"N1"}}
	t, _, err := table.Read(context.Background(), strings.NewReader(ExportText(ended, wells...)), "results.txt", input.Results, opts)
	return Must(t, err)
}
