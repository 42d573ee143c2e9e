package eventlog

import (
	"errors"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// NewRun returns the logged form of a run. clean makes the export's free text fit for the log.
func NewRun(run input.Run, clean func(string) string) *Run {
	logged := &Run{
		RowsDate: int32(run.Date), Plate: clean(run.Plate), Time: clean(run.Time), RanOn: int32(run.Ran),
		Verdict: string(run.Verdict), Overridden: run.Overridden,
	}
	for _, c := range run.Controls {
		logged.Controls = append(logged.Controls, &Control{
			Name: clean(c.Name), Role: string(c.Role), Well: clean(c.Well), Target: clean(c.Target),
			Ct: c.Ct, Passed: c.Passed, Omitted: c.Omitted,
		})
	}
	for _, c := range run.InternalControls {
		logged.InternalControls = append(logged.InternalControls, &InternalControl{
			Target: clean(c.Target), Wells: uint32(c.Wells), Failed: uint32(c.Failed),
			MedianCt: c.MedianCt, LowestCt: c.LowestCt, HighestCt: c.HighestCt,
		})
	}
	logged.Samples = newRunSamples(run.Samples, clean)
	return logged
}

// RunsFor returns the runs whose rows have a date.
func RunsFor(runs []*Run, date input.Day) []*Run {
	return slices.DeleteFunc(slices.Clone(runs), func(run *Run) bool { return input.Day(run.GetRowsDate()) != date })
}

// ctNotGiven stands for a result without a Ct, as in Rows.
const ctNotGiven = -1

func newRunSamples(samples []input.RunSample, clean func(string) string) *RunSamples {
	logged := new(RunSamples)
	var ids, wells []string
	for _, s := range samples {
		ct := s.Ct.Value
		if !s.Ct.Given {
			ct = ctNotGiven
		}
		ids = append(ids, s.ID)
		wells = append(wells, clean(s.Well))
		logged.Row = append(logged.Row, uint32(s.Row))
		logged.Column = append(logged.Column, uint32(s.Column))
		logged.Ct = append(logged.Ct, ct)
		logged.Invalid = append(logged.Invalid, s.Invalid)
	}
	logged.SampleIds, logged.WellNames = JoinIDs(ids), JoinIDs(wells)
	return logged
}

// Len returns the number of samples.
func (s *RunSamples) Len() int { return len(s.GetRow()) }

// List returns the samples one by one.
func (s *RunSamples) List() []input.RunSample {
	wells := SplitIDs(s.GetWellNames())
	samples := make([]input.RunSample, len(wells))
	for i, id := range SplitIDs(s.GetSampleIds()) {
		samples[i] = input.RunSample{ID: id, Well: wells[i], Row: int(s.GetRow()[i]), Column: int(s.GetColumn()[i]), Invalid: s.GetInvalid()[i]}
		if s.GetCt()[i] != ctNotGiven {
			samples[i].Ct = input.Given(s.GetCt()[i])
		}
	}
	return samples
}

var (
	verdicts     = []input.Verdict{input.Passed, input.Unvouched, input.Contaminated, input.Uncontrolled}
	controlRoles = []input.ControlRole{input.NegativeControl, input.PositiveControl, input.Standard}
)

// CheckRuns reports what is wrong with the form of a batch's runs.
func (b *Batch) CheckRuns() error {
	kind := input.Kind(b.GetKind())
	if len(b.GetRuns()) > 0 && kind != input.Results && kind != input.Status {
		return errors.New("it has a run, but is no table of tests")
	}
	for _, rows := range b.GetRepeatsRuns() {
		if !slices.Contains(b.GetRepeats(), rows) {
			return errors.New("it repeats the runs of rows that it does not repeat")
		}
	}
	for _, run := range b.GetRuns() {
		err := run.check()
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) check() error {
	if !isDay(input.Day(r.GetRowsDate())) || !isDay(input.Day(r.GetRanOn())) {
		return errors.New("its run has a date that is out of range")
	}
	if !slices.Contains(verdicts, input.Verdict(r.GetVerdict())) {
		return errors.New("its run has an unknown verdict")
	}
	var cts []float32
	for _, c := range r.GetControls() {
		if !slices.Contains(controlRoles, input.ControlRole(c.GetRole())) {
			return errors.New("its run has a control of an unknown role")
		}
		cts = append(cts, c.GetCt())
	}
	for _, c := range r.GetInternalControls() {
		if c.GetFailed() > c.GetWells() {
			return errors.New("an internal control of its run failed in more wells than it has")
		}
		cts = append(cts, c.GetMedianCt(), c.GetLowestCt(), c.GetHighestCt())
	}
	if !between(cts, 0, input.MaxCt) || !between(r.GetSamples().GetCt(), ctNotGiven, input.MaxCt) {
		return errors.New("its run has a Ct that is out of range")
	}
	return r.GetSamples().check()
}

func (s *RunSamples) check() error {
	lengths := []int{countIDs(s.GetSampleIds()), countIDs(s.GetWellNames()), len(s.GetRow()), len(s.GetColumn()), len(s.GetCt()), len(s.GetInvalid())}
	if slices.Min(lengths) != slices.Max(lengths) {
		return errors.New("the columns of its run's samples differ in length")
	}
	for i, row := range s.GetRow() {
		if (row == 0) != (s.GetColumn()[i] == 0) {
			return errors.New("a sample of its run has only half of a place")
		}
	}
	return nil
}

// WithoutSamples returns a record that shares all fields with the run, except for the samples.
func (r *Run) WithoutSamples() *Run {
	return &Run{
		RowsDate: r.GetRowsDate(), Plate: r.GetPlate(), Time: r.GetTime(), RanOn: r.GetRanOn(), Verdict: r.GetVerdict(),
		Overridden: r.GetOverridden(), Controls: r.GetControls(), InternalControls: r.GetInternalControls(),
	}
}
