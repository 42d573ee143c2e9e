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
	// DecoderVersion is set by Resolve. Empty stands for the latest version.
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
func ReadSpec(view eventlog.View, date input.Day) (Spec, error) { return readSpec(view, date, "") }

// readSpec is ReadSpec for a given version of the decoder. If the version is empty, the log chooses it.
func readSpec(view eventlog.View, date input.Day, version string) (spec Spec, err error) {
	spec = Spec{Date: date, DecoderVersion: version}
	spec.Previous, err = ReadCarry(view, date)
	if err != nil {
		return spec, err
	}
	err = spec.readSettings(view)
	return spec, err
}

// NewSpec is ReadSpec for a round that follows a given round, which need not be logged.
func NewSpec(view eventlog.View, date input.Day, previous *Carry) (spec Spec, err error) {
	spec = Spec{Date: date, Previous: previous}
	err = spec.readSettings(view)
	return spec, err
}

func (s *Spec) readSettings(view eventlog.View) (err error) {
	s.Settings, s.SettingsAt, err = cohort.Settings(view, s.Date)
	if err != nil {
		return err
	}
	return s.Resolve(view)
}

// Resolve replaces input.Auto in the settings by a decoder and a denoiser, and chooses the decoder's version unless one is set.
func (s *Spec) Resolve(view eventlog.View) error {
	cts, err := s.usesCts(view)
	if err != nil {
		return err
	}
	denoiserIsAuto := s.Settings.Denoiser == input.Auto
	s.Settings = s.Settings.Resolved(cts)
	if s.DecoderVersion == "" {
		s.DecoderVersion, err = s.chooseVersion(view)
	}
	// A cohort that changes its decoder's version midway keeps its denoiser, and so its state.
	hasFirstKinetics := s.Previous != nil && s.Previous.GetProvenance().GetDenoiser().GetName() == firstKinetics
	if denoiserIsAuto && s.Settings.Denoiser == firstKinetics && s.HasMishaps() && !hasFirstKinetics {
		s.Settings.Denoiser = secondKinetics
	}
	return err
}

// With Cts, input.Auto stands for the first of these denoisers beside version 1 of the decoder, and otherwise for the second.
const firstKinetics, secondKinetics = "kinetics", "kinetics2"

// usesCts reports whether input.Auto stands for the decoder of Cts. A cohort is decoded from Cts from
// the first round that has any Ct. A cohort that has had no PCR at all is planned for Cts.
func (s *Spec) usesCts(view eventlog.View) (bool, error) {
	if s.Settings.Decoder != input.Auto || s.Previous != nil && s.Previous.GetLoads() != nil {
		return true, nil
	}
	results, err := cohort.Rows(view, input.Results, s.Date)
	if err != nil {
		return false, err
	}
	if results.Table == nil && s.Previous == nil {
		return expectsCts(view, s.Date)
	}
	return results.Table != nil && slices.ContainsFunc(results.Ct, func(ct float32) bool { return ct >= 0 }), nil
}

// chooseVersion returns the version of the decoder that the settings name. If they name none, the cohort keeps
// the version that it has: that of the round before, or else of the first or the last round that
// is decided from this date on. So an upgrade changes no cohort's calls. The result is empty if the cohort has no version yet.
func (s *Spec) chooseVersion(view eventlog.View) (string, error) {
	name := s.Settings.Decoder
	versions := decoder.Versions(name)
	// Under input.Auto the setting is meant for the decoder of Cts, and a round without Cts may lack that version.
	if slices.Contains(versions, s.Settings.DecoderVersion) {
		return s.Settings.DecoderVersion, nil
	}
	if len(versions) <= 1 {
		return "", nil
	}
	if s.Previous != nil && s.Previous.GetProvenance().GetDecoder() == name {
		return s.Previous.GetProvenance().GetDecoderVersion(), nil
	}
	decided := view.Dates(eventlog.TypeDecision, s.Date, input.LastDay)
	if len(decided) == 0 {
		return "", nil
	}
	for _, date := range []input.Day{decided[0], decided[len(decided)-1]} {
		record, err := view.ReadAs(view.Last(eventlog.TypeDecision, date).Seq, eventlog.TypeDecision)
		if err != nil {
			return "", err
		}
		made := record.GetDecision().GetProvenance()
		if made.GetDecoder() == name {
			return made.GetDecoderVersion(), nil
		}
	}
	return "", nil
}

// expectsCts reports whether the PCRs of one person up to a date have a Ct, or there are no such PCRs.
// An antigen test never has a Ct, and so says nothing about the lab.
func expectsCts(view eventlog.View, date input.Day) (bool, error) {
	hasPCR := false
	for _, day := range cohort.DatesWith(view, input.Status, input.FirstDay, date) {
		tests, err := cohort.Rows(view, input.Status, day)
		if err != nil {
			return false, err
		}
		for row := range tests.Rows() {
			if row.Ct.Given {
				return true, nil
			}
			hasPCR = hasPCR || row.Test == input.PCR
		}
	}
	return !hasPCR, nil
}
