package server

import (
	"cmp"
	"net/http"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
)

func getQuality(r *request) error {
	format, err := r.format("json", "csv", "xlsx")
	if err != nil {
		return err
	}
	if format == "json" && r.query.Has("table") {
		return badRequest("table needs the format csv or xlsx; JSON has all the tables")
	}
	span, err := r.span()
	if err != nil {
		return err
	}
	baselineFrom, err := r.date("baseline-from", input.Undated)
	if err != nil {
		return err
	}
	last, err := parseNumber("last", cmp.Or(r.query.Get("last"), "0"), 16)
	if err != nil {
		return err
	}
	reading, err := r.reading(span.Last)
	if err != nil {
		return err
	}
	report, err := quality.Read(r.Context(), reading.View, quality.Period{First: span.First, Last: span.Last, Rounds: int(last), BaselineFrom: baselineFrom})
	if err != nil {
		return err
	}
	if format == "json" {
		return answer(r, http.StatusOK, report)
	}
	sheet, err := report.Sheet(cmp.Or(r.query.Get("table"), quality.Tables()[0]))
	if err != nil {
		return badRequest("%v", err)
	}
	return r.writeSheet(sheet, format, "quality-"+sheet.Name)
}
