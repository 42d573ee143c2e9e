package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
)

// Spec says which round to put together, and for what denoiser.
type Spec struct {
	Date input.Day
	// Settings name the decoder and the denoiser that input.Auto stands for.
	Settings input.Settings
	// SettingsAt is the event that Settings come from, for the record.
	SettingsAt uint64
	Denoiser   *eventlog.Denoiser
	// DecoderVersion is empty for a new decision, which the latest version makes.
	DecoderVersion string
	// Previous is the round before, or nil.
	Previous *Carry
	// Tests stand in for the log's individual tests of their dates, in a preview.
	Tests map[input.Day]*input.Table
}

// Decoder returns the version of the decoder that decodes the round.
func (s *Spec) Decoder() (decoder.Decoder, error) {
	if s.DecoderVersion == "" {
		return decoder.Latest(s.Settings.Decoder)
	}
	return decoder.Find(s.Settings.Decoder, s.DecoderVersion)
}

// tests is cohort.Tests, or what stands in for them.
func (s *Spec) tests(view eventlog.View, date input.Day) (cohort.Input, error) {
	t, given := s.Tests[date]
	if !given {
		return cohort.Tests(view, date)
	}
	samples, err := cohort.Rows(view, input.Samples, date)
	return cohort.Input{Table: cohort.ByPerson(t, samples.Table)}, err
}

// ReadSpec returns the Spec that the log gives for a date, without its Denoiser.
func ReadSpec(view eventlog.View, date input.Day) (spec Spec, err error) {
	spec.Date = date
	if spec.Settings, spec.SettingsAt, err = cohort.Settings(view, date); err != nil {
		return spec, err
	}
	if spec.Previous, err = ReadCarry(view, date); err != nil {
		return spec, err
	}
	return spec, spec.Resolve(view, nil)
}

// Resolve settles what input.Auto stands for. A cohort is decoded from Cts from
// the first round that has any. One that has had no test at all is planned for them.
// The round's results are the log's, unless others are given.
func (s *Spec) Resolve(view eventlog.View, results *input.Table) (err error) {
	if s.Settings.Decoder != input.Auto || s.Previous != nil && s.Previous.GetLoads() != nil {
		s.Settings = s.Settings.Resolved(true)
		return nil
	}
	if results == nil {
		logged, err := cohort.Rows(view, input.Results, s.Date)
		if err != nil {
			return err
		}
		results = logged.Table
	}
	cts := results != nil && slices.ContainsFunc(results.Ct, func(ct float32) bool { return ct >= 0 })
	if results == nil && s.Previous == nil {
		cts, err = expectsCts(view, s.Date)
	}
	s.Settings = s.Settings.Resolved(cts)
	return err
}

// expectsCts reports whether the positive individual results before a date, if there are any, have Cts.
func expectsCts(view eventlog.View, date input.Day) (bool, error) {
	dates := cohort.DatesWith(view, input.Status, input.FirstDay, date)
	for _, day := range dates {
		tests, err := cohort.Rows(view, input.Status, day)
		if err != nil {
			return false, err
		}
		for row := range tests.Rows() {
			if row.Ct.Given {
				return true, nil
			}
		}
	}
	return len(dates) == 0, nil
}
