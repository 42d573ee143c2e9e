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
}

// Decoder returns the version of the decoder that decodes the round.
func (s *Spec) Decoder() (decoder.Decoder, error) {
	if s.DecoderVersion == "" {
		return decoder.Latest(s.Settings.Decoder)
	}
	return decoder.Find(s.Settings.Decoder, s.DecoderVersion)
}

// ReadSpec returns the Spec that the log gives for a date, without its Denoiser.
func ReadSpec(view eventlog.View, date input.Day) (Spec, error) {
	previous, err := ReadCarry(view, date)
	if err != nil {
		return Spec{Date: date}, err
	}
	return NewSpec(view, date, previous)
}

// NewSpec is ReadSpec for a round that follows a given round, which need not be logged.
func NewSpec(view eventlog.View, date input.Day, previous *Carry) (spec Spec, err error) {
	spec = Spec{Date: date, Previous: previous}
	spec.Settings, spec.SettingsAt, err = cohort.Settings(view, date)
	if err != nil {
		return spec, err
	}
	err = spec.Resolve(view)
	return spec, err
}

// Resolve replaces input.Auto in the settings by a decoder and a denoiser. A cohort is
// decoded from Cts from the first round that has any Ct. A cohort that has had no test
// at all is planned for Cts.
func (s *Spec) Resolve(view eventlog.View) error {
	if s.Settings.Decoder != input.Auto || s.Previous != nil && s.Previous.GetLoads() != nil {
		s.Settings = s.Settings.Resolved(true)
		return nil
	}
	results, err := cohort.Rows(view, input.Results, s.Date)
	if err != nil {
		return err
	}
	cts := results.Table != nil && slices.ContainsFunc(results.Ct, func(ct float32) bool { return ct >= 0 })
	if results.Table == nil && s.Previous == nil {
		cts, err = expectsCts(view, s.Date)
	}
	s.Settings = s.Settings.Resolved(cts)
	return err
}

// expectsCts reports whether the individual tests up to a date have a Ct, or there are no such tests.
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
