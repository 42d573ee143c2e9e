package server

import (
	"net/http"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestQualityAndTheRunsBehindIt(t *testing.T) {
	c := start(t).Create("lab", "{}")
	c.Post("/pools", "pool,person\nw1,a\nw1,b\nw2,b\nw2,c\n")
	export := logtest.ExportText("2026-03-02 15:00", "A1:w1:25", "A2:w2:", "H11:NTC:", "H12:PC:28")
	c.Do(http.MethodPost, "/results?target=N1&date=2026-03-09", export).Want(http.StatusUnprocessableEntity, `"code": "ran-before-samples"`, "2026-03-02")
	c.Post("/results?target=N1&date=2026-03-09&early-run=warn&dry-run", export).Has(`"code": "run-of-other-day"`)
	c.Get("/quality").Has(`"runs": []`, "no results")

	c.Post("/results?target=N1&date=2026-03-02", export)
	c.Get("/batches").Has(`"verdict": "passed"`, `"well": "H12"`)
	c.Get("/quality").Has(`"positive_share": 0.5`, `"per": "transfer"`, `"title": "positive control, N1"`, `"ran": "2026-03-02"`)
	c.Get("/quality?from=2026-03-03").Has(`"rounds": []`, `"control_charts": []`)
	c.Get("/quality?format=csv&table=controls").Has("passed,positive,PC,H12,N1,28,1,0")
	for _, query := range []string{"table=controls", "format=csv&table=wells", "baseline-from=soon", "last=-1"} {
		c.Do(http.MethodGet, "/quality?"+query, "").Want(http.StatusBadRequest)
	}
}
