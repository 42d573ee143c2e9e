package quality

import (
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// Run is the record of one plate, without its samples. The fields are those of input.Run.
type Run struct {
	Date       input.Day     `json:"date"`
	Plate      string        `json:"plate,omitempty"`
	Time       string        `json:"time,omitempty"`
	Ran        input.Day     `json:"ran,omitzero"`
	Verdict    input.Verdict `json:"verdict"`
	Overridden bool          `json:"overridden,omitempty"`
	// Summary words the fields above.
	Summary          string            `json:"summary"`
	Controls         []Control         `json:"controls"`
	InternalControls []InternalControl `json:"internal_controls"`
}

// Control is input.Control as JSON has it.
type Control struct {
	Name    string            `json:"name"`
	Role    input.ControlRole `json:"role"`
	Well    string            `json:"well"`
	Target  string            `json:"target"`
	Ct      float32           `json:"ct,omitempty"`
	Passed  bool              `json:"passed"`
	Omitted bool              `json:"omitted,omitempty"`
}

// InternalControl is input.InternalControl as JSON has it.
type InternalControl struct {
	Target    string  `json:"target"`
	Wells     int     `json:"wells"`
	Failed    int     `json:"failed"`
	MedianCt  float32 `json:"median_ct,omitempty"`
	LowestCt  float32 `json:"lowest_ct,omitempty"`
	HighestCt float32 `json:"highest_ct,omitempty"`
}

// RunsOf returns the runs of a batch, whether or not they are in force.
func RunsOf(batch *eventlog.Batch) []Run {
	var runs []Run
	for _, logged := range batch.GetRuns() {
		runs = append(runs, runOf(logged))
	}
	return runs
}

func runOf(logged *eventlog.Run) Run {
	run := Run{
		Date: input.Day(logged.GetRowsDate()), Plate: logged.GetPlate(), Time: logged.GetTime(), Ran: input.Day(logged.GetRanOn()),
		Verdict: input.Verdict(logged.GetVerdict()), Overridden: logged.GetOverridden(),
		Controls: []Control{}, InternalControls: []InternalControl{},
	}
	for _, c := range logged.GetControls() {
		run.Controls = append(run.Controls, Control{
			Name: c.GetName(), Role: input.ControlRole(c.GetRole()), Well: c.GetWell(), Target: c.GetTarget(),
			Ct: c.GetCt(), Passed: c.GetPassed(), Omitted: c.GetOmitted(),
		})
	}
	for _, c := range logged.GetInternalControls() {
		run.InternalControls = append(run.InternalControls, InternalControl{
			Target: c.GetTarget(), Wells: int(c.GetWells()), Failed: int(c.GetFailed()),
			MedianCt: c.GetMedianCt(), LowestCt: c.GetLowestCt(), HighestCt: c.GetHighestCt(),
		})
	}
	run.Summary = run.summary()
	return run
}

var verdictWords = map[input.Verdict]string{
	input.Passed:       "the controls passed",
	input.Unvouched:    "a control failed or is missing",
	input.Contaminated: "a negative control amplified",
	input.Uncontrolled: "the export shows no control well",
}

func (r Run) summary() string {
	text := "run"
	if r.Plate != "" {
		text += fmt.Sprintf(" %q", r.Plate)
	}
	switch {
	case r.Ran != input.Undated:
		text += " of " + r.Ran.String()
	case r.Time != "":
		text += fmt.Sprintf(" of %q", r.Time)
	default:
		text += " without a date"
	}
	if r.Ran != input.Undated && r.Ran < r.Date {
		text += ", which is before the date of its results"
	}
	text += ": " + verdictWords[r.Verdict]
	switch {
	case r.Overridden:
		text += ", but the sender kept the results"
	case r.Verdict == input.Unvouched:
		text += ", so the negatives are invalid"
	case r.Verdict == input.Contaminated:
		text += ", so every result is invalid"
	}
	return text
}

// String gives, for example, `positive control "PC" in H12, N1: Ct 27.10, passed`.
func (c Control) String() string {
	text := fmt.Sprintf("%s control %q", c.Role, c.Name)
	if c.Role == input.Standard {
		text = fmt.Sprintf("standard %q", c.Name)
	}
	if c.Well != "" {
		text += " in " + c.Well
	}
	if c.Target != "" {
		text += ", " + c.Target
	}
	reading := "no Ct"
	if c.Ct > 0 {
		reading = fmt.Sprintf("Ct %.2f", c.Ct)
	}
	outcome := "FAILED"
	if c.Omitted {
		outcome = "omitted"
	} else if c.Passed {
		outcome = "passed"
	}
	return fmt.Sprintf("%s: %s, %s", text, reading, outcome)
}

// String gives, for example, "internal control RP: worked in 38 of 39 wells, median Ct 26.90 (26.01 to 27.99)".
func (c InternalControl) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "internal control %s: worked in %d of %s", c.Target, c.Wells-c.Failed, phrase.Count(c.Wells, "well"))
	if c.MedianCt > 0 {
		fmt.Fprintf(&text, ", median Ct %.2f (%.2f to %.2f)", c.MedianCt, c.LowestCt, c.HighestCt)
	}
	return text.String()
}
