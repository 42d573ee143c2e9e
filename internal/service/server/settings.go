package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

const maxSettingsSize = 64 << 10

// settings reads the body of a PUT that is to hold from a date on. A setting that the body leaves out takes its default,
// except for the budget and the transfers per test. Those keep their values, so that a program which
// was written before they existed does not erase them.
func (r *request) settings(from input.Day) (input.Settings, error) {
	text, err := io.ReadAll(io.LimitReader(r.patiently(r.Body), maxSettingsSize+1))
	switch {
	case err != nil:
		return input.Settings{}, err
	case len(text) > maxSettingsSize:
		return input.Settings{}, refuse(http.StatusRequestEntityTooLarge, "the settings hold more than %d bytes", maxSettingsSize)
	case !json.Valid(text) || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		return input.Settings{}, badRequest(`the settings must be one JSON object, such as {"decoder": "bp"}; {} takes the defaults`)
	}
	kept, err := r.settingsReplacedFrom(from)
	if err != nil {
		return input.Settings{}, err
	}
	return decodeSettings(text, kept)
}

// settingsReplacedFrom returns the settings of a date, or of today if that is later. A cohort that is yet to be created has the defaults.
func (r *request) settingsReplacedFrom(from input.Day) (input.Settings, error) {
	c, err := r.server.daemon.Cohort(r.PathValue("cohort"))
	if errors.Is(err, daemon.ErrNotFound) {
		return input.DefaultSettings(), nil
	}
	if err != nil {
		return input.Settings{}, err
	}
	view := c.View()
	today, err := cohort.Today(view)
	if err != nil {
		return input.Settings{}, err
	}
	return cohort.SettingsOn(view, max(from, today))
}

// decodeSettings reads a JSON object over the defaults, and over the budget and the transfers per test of kept.
func decodeSettings(text []byte, kept input.Settings) (input.Settings, error) {
	// The field later is ignored, so that the answer of getSettings can be put back.
	dated := datedSettings{Settings: input.DefaultSettings()}
	dated.Budget, dated.TransfersPerTest = kept.Budget, kept.TransfersPerTest
	dec := json.NewDecoder(bytes.NewReader(text))
	dec.DisallowUnknownFields()
	err := dec.Decode(&dated)
	if err != nil {
		return input.Settings{}, refuseSettings(err)
	}
	if dated.Params == nil {
		dated.Params = map[string]float64{}
	}
	return dated.Settings, nil
}

// refuseSettings words an error of the JSON decoder.
func refuseSettings(err error) error {
	wrong, isWrongType := errors.AsType[*json.UnmarshalTypeError](err)
	if isWrongType {
		// The field's path begins with the names of the structs that embed it.
		name := wrong.Field
		for _, embedded := range []string{"Settings.", "Budget.", "Lab.", "Policy."} {
			name = strings.TrimPrefix(name, embedded)
		}
		return badRequest("the setting %q cannot be this %s; /openapi.yaml gives the types", name, wrong.Value)
	}
	unknown, isUnknown := strings.CutPrefix(err.Error(), "json: unknown field ")
	if isUnknown {
		return badRequest("there is no setting %s; use denoiser, decoder, params, false_positive, false_negative, ct_cutoff, positive_threshold, retest_threshold, or another that /openapi.yaml lists", unknown)
	}
	return badRequest("the settings cannot be read: %v", err)
}
