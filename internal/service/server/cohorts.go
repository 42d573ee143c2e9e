package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/stages"
)

const maxSettingsSize = 64 << 10

func getCohorts(r *request) error {
	reached := slices.DeleteFunc(r.server.daemon.Summaries(), func(s daemon.Summary) bool { return !r.token.Reaches(s.Name) })
	return answer(r, http.StatusOK, map[string][]daemon.Summary{"cohorts": reached})
}

// datedSettings are the settings of one date, with the changes that take effect after both that date and today.
type datedSettings struct {
	input.Settings
	Later []cohort.SettingsChange `json:"later,omitempty"`
}

// getSettings answers with what putSettings takes.
func getSettings(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	view := c.View()
	today, err := cohort.Today(view)
	if err != nil {
		return err
	}
	date, err := r.date("date", today)
	if err != nil {
		return err
	}
	settings, err := cohort.SettingsOn(view, date)
	if err != nil {
		return err
	}
	later, err := cohort.SettingsAfter(view, max(cohort.Horizon(date), today))
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, datedSettings{settings, later})
}

// getToday gives the date by the cohort's clock.
func getToday(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	today, err := cohort.Today(c.View())
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, today)
}

func putSettings(r *request) error {
	name := r.PathValue("cohort")
	if err := daemon.CheckName(name); err != nil {
		return badRequest("%v", err)
	}
	from, err := r.date("from", input.Undated)
	if err != nil {
		return err
	}
	wait, err := r.wait(0)
	if err != nil {
		return err
	}
	settings, err := readSettings(r.patiently(r.Body))
	if err != nil {
		return err
	}
	receipt, created, err := r.server.daemon.Configure(r.Context(), name, r.token.Name, settings, from)
	if err != nil {
		return err
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	status := http.StatusOK
	if created {
		status = http.StatusCreated
	}
	effects := r.preview(c, &receipt)
	return answer(r, status, struct {
		stages.Receipt
		previewed
		Settings input.Settings `json:"settings"`
		awaited
	}{receipt, effects, settings, r.await(c, receipt.Head.Seq, wait)})
}

// readSettings reads a JSON object over the defaults.
func readSettings(body io.Reader) (input.Settings, error) {
	settings := input.DefaultSettings()
	text, err := io.ReadAll(io.LimitReader(body, maxSettingsSize+1))
	switch {
	case err != nil:
		return settings, err
	case len(text) > maxSettingsSize:
		return settings, refuse(http.StatusRequestEntityTooLarge, "the settings hold more than %d bytes", maxSettingsSize)
	case !json.Valid(text) || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		return settings, badRequest(`the settings must be one JSON object, such as {"decoder": "bp"}; {} takes the defaults`)
	}
	dec := json.NewDecoder(bytes.NewReader(text))
	dec.DisallowUnknownFields()
	// The field later is ignored, so that the answer of getSettings can be put back.
	dated := datedSettings{Settings: settings}
	err = dec.Decode(&dated)
	settings = dated.Settings
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return settings, badRequest("the setting %q cannot be this %s; /openapi.yaml gives the types", strings.TrimPrefix(wrong.Field, "Settings."), wrong.Value)
	} else if err != nil {
		return settings, badRequest("there is no setting %s; use denoiser, decoder, params, false_positive, false_negative, ct_cutoff, positive_threshold, retest_threshold, or another that /openapi.yaml lists",
			strings.TrimPrefix(err.Error(), "json: unknown field "))
	}
	if settings.Params == nil {
		settings.Params = map[string]float64{}
	}
	return settings, nil
}

func getLog(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	return c.Snapshot(func(path string) error {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		info, err := f.Stat()
		if err != nil {
			return err
		}
		// Ranges are not offered: each request gets another snapshot.
		r.w.attach("application/octet-stream", filepath.Base(path))
		r.w.Header().Set("Content-Length", strconv.FormatInt(info.Size(), 10))
		_, err = io.Copy(r.w, f)
		return err
	})
}
