package eventlog

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// NewSettings returns the event for a cohort's settings.
func NewSettings(actor string, s input.Settings) *Settings {
	return &Settings{
		Actor: actor, Denoiser: s.Denoiser, Decoder: s.Decoder, Params: NewValues(s.Params),
		FalsePositive: s.FalsePositive, FalseNegative: s.FalseNegative, CtCutoff: s.CtCutoff,
		PositiveThreshold: s.PositiveThreshold, RetestThreshold: s.RetestThreshold,
		Lab: newLab(s.Lab), Policy: newPolicy(s.Policy), StrictFiles: s.StrictFiles, TimeZone: s.TimeZone,
		DecoderVersion: s.DecoderVersion, ClearByTest: s.ClearByTest, Budget: newBudget(s.Budget),
	}
}

// Settings undoes NewSettings.
func (s *Settings) Settings() input.Settings {
	return input.Settings{
		Denoiser: s.GetDenoiser(), Decoder: s.GetDecoder(), Params: ValueMap(s.GetParams()),
		FalsePositive: s.GetFalsePositive(), FalseNegative: s.GetFalseNegative(), CtCutoff: s.GetCtCutoff(),
		PositiveThreshold: s.GetPositiveThreshold(), RetestThreshold: s.GetRetestThreshold(),
		Lab: s.GetLab().lab(), Policy: s.GetPolicy().policy(), StrictFiles: s.GetStrictFiles(), TimeZone: s.GetTimeZone(),
		DecoderVersion: s.GetDecoderVersion(), ClearByTest: s.GetClearByTest(), Budget: s.GetBudget().budget(),
	}
}

// newBudget leaves the zero budget out, so that a log without a budget needs no later format.
func newBudget(b input.Budget) *Budget {
	if !b.HasBudget() {
		return nil
	}
	return &Budget{TestsPerWeek: uint32(b.TestsPerWeek), SamplesPerWeek: uint32(b.SamplesPerWeek), TestDays: uint32(b.TestDays)}
}

func (b *Budget) budget() input.Budget {
	return input.Budget{TestsPerWeek: int(b.GetTestsPerWeek()), SamplesPerWeek: int(b.GetSamplesPerWeek()), TestDays: input.Weekdays(b.GetTestDays())}
}

// NewValues returns the logged form of named numbers, in order of name.
func NewValues(m map[string]float64) []*Value {
	var values []*Value
	for _, name := range slices.Sorted(maps.Keys(m)) {
		values = append(values, &Value{Name: name, Value: m[name]})
	}
	return values
}

// ValueMap undoes NewValues.
func ValueMap(values []*Value) map[string]float64 {
	m := make(map[string]float64, len(values))
	for _, v := range values {
		m[v.GetName()] = v.GetValue()
	}
	return m
}
