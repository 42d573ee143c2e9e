package server

import (
	_ "embed"
	"io"
	"net/http"

	"github.com/prometheus/client_golang/prometheus/promhttp"
)

//go:embed openapi.yaml
var openAPI []byte

func sayOK(r *request) error {
	r.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, err := io.WriteString(r.w, "ok\n")
	return err
}

// getReady does not depend on any one cohort, whose trouble must not take the
// others out of service.
func getReady(r *request) error {
	if r.server.stopping.Err() != nil {
		return refuse(http.StatusServiceUnavailable, "the daemon is stopping")
	}
	return sayOK(r)
}

func getMetrics(r *request) error {
	promhttp.HandlerFor(r.server.daemon.Metrics(), promhttp.HandlerOpts{}).ServeHTTP(r.w, r.Request)
	return nil
}

func getToken(r *request) error { return answer(r, http.StatusOK, r.token) }

func getOpenAPI(r *request) error {
	r.w.Header().Set("Content-Type", "application/yaml")
	_, err := r.w.Write(openAPI)
	return err
}
