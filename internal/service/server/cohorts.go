package server

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/stages"
)

func getCohorts(r *request) error {
	reached := slices.DeleteFunc(r.server.daemon.Summaries(), func(s daemon.Summary) bool { return !r.token.Reaches(s.Name) })
	return answer(r, http.StatusOK, map[string][]daemon.Summary{"cohorts": reached})
}

// datedSettings are the settings of one date, with the changes that take effect after both that date and today.
type datedSettings struct {
	input.Settings
	Later []cohort.SettingsChange `json:"later,omitempty"`
}

// dateOrToday returns the query's date, which is the cohort's today if the query has none. It returns that today too.
func (r *request) dateOrToday(view eventlog.View) (date, today input.Day, err error) {
	today, err = cohort.Today(view)
	if err != nil {
		return input.Undated, input.Undated, err
	}
	date, err = r.date("date", today)
	return date, today, err
}

// getSettings answers with what putSettings takes.
func getSettings(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	view := c.View()
	date, today, err := r.dateOrToday(view)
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
	err := daemon.CheckName(name)
	if err != nil {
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
	settings, err := r.settings(from)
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
