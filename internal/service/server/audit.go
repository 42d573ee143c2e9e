package server

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/warning"
)

type explained struct {
	Summary string `json:"summary"`
	*explain.Explanation
}

func explainCall(r *request, reading *daemon.Reading, date input.Day) (explained, error) {
	person := r.query.Get("person")
	if person == "" {
		return explained{}, badRequest("say whose call, with ?person=ID")
	}
	explanation, err := reading.Explain(r.Context(), person, date)
	if err != nil {
		return explained{}, err
	}
	return explained{explanation.Summary(), explanation}, nil
}

type replayed struct {
	Summary string `json:"summary"`
	Text    string `json:"text"`
	*replay.Report
}

func replayRound(r *request, reading *daemon.Reading, date input.Day) (replayed, error) {
	report, err := reading.Replay(r.Context(), date)
	if err != nil {
		return replayed{}, err
	}
	return replayed{report.Summary(), report.String(), report}, nil
}

func readWarnings(r *request, reading *daemon.Reading, date input.Day) (warning.List, error) {
	return reading.Warnings(r.Context(), date)
}
