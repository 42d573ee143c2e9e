// Package qpcr turns the reactions of a qPCR run into one result for each pool,
// by the rules for targets, replicates and controls in docs/files.md.
package qpcr

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Reaction is one target measured in one well. Its text is as the file has it,
// and any of it may be empty.
type Reaction struct {
	Line int
	// Block counts the headers above it, each of which may begin another plate.
	Block int
	// Date is the day of the run. Sampled is that of an individual test's sample, if it is earlier.
	Date, Sampled input.Day
	// RunTime is the time of the run, as the export's header writes it.
	RunTime string
	// Test is the type of an individual test.
	Test                input.TestType
	Plate, Well, Sample string
	Target, Dye         string
	// Task is the part that the plate's setup gives it, such as NTC or Unkn.
	Task    string
	Omitted bool
	cellvalue.Outcome
	// Call is the instrument's own verdict, or 0. It is held against the Ct.
	Call input.Result
	// Fault is what else the file says against the reaction. A vague one is
	// enough to doubt a negative, but not to fail a control.
	Fault string
	Vague bool
}

// site is a well with its sample or, without a well, a sample.
type site struct{ plate, well, sample string }

func (r *Reaction) site() site { return site{r.Plate, r.Well, r.Sample} }

// leastControlCt is below any real amplification.
const leastControlCt = 5

// worked says whether a control amplified beyond doubt.
func (r *Reaction) worked(cutoff float64) bool {
	return r.Judge(cutoff) == input.Positive && !r.Omitted && r.Call != input.Negative && (r.Fault == "" || r.Vague) &&
		(r.Result == input.Positive || r.Ct.Value >= leastControlCt)
}

// stayedClean says whether a negative control neither amplified nor failed.
func (r *Reaction) stayedClean(cutoff float64) bool {
	return r.Judge(cutoff) != input.Positive && (r.Vague || r.Fault == "" && r.Result != input.Invalid)
}

func (r *Reaction) target() string { return cmp.Or(r.Target, r.Dye) }

// measures says whether one of the names is the reaction's target or dye.
func (r *Reaction) measures(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return name == r.Target || name == r.Dye || same(name, r.Target) || same(name, r.Dye)
	})
}

// isNamed says whether one of the names is the reaction's sample or well.
func (r *Reaction) isNamed(names []string) bool {
	return cellvalue.Matches(names, r.Sample) || slices.ContainsFunc(names, func(name string) bool { return cellvalue.WellName(name) == r.Well })
}

func same(a, b string) bool {
	key := cellvalue.Key(a)
	return key != "" && key == cellvalue.Key(b)
}

// place names a reaction in a message.
func (r *Reaction) place() string {
	if r.Well == "" || r.Sample == "" {
		return r.Well + r.Sample
	}
	return fmt.Sprintf("%s (%s)", r.Well, r.Sample)
}
