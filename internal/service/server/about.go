package server

import (
	_ "embed"
	"io"
	"net/http"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"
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

// getMetrics gives a limited token only the series that carry one of its cohorts. See also seesMetric.
func getMetrics(r *request) error {
	gather := func() ([]*dto.MetricFamily, error) {
		families, err := r.server.daemon.Metrics().Gather()
		return slices.DeleteFunc(families, func(family *dto.MetricFamily) bool {
			family.Metric = slices.DeleteFunc(family.GetMetric(), func(m *dto.Metric) bool { return !r.token.Reaches(cohortOf(m)) })
			return len(family.GetMetric()) == 0 || !r.seesMetric(family.GetName())
		}), err
	}
	promhttp.HandlerFor(prometheus.GathererFunc(gather), promhttp.HandlerOpts{}).ServeHTTP(r.w, r.Request)
	return nil
}

func cohortOf(m *dto.Metric) string {
	for _, label := range m.GetLabel() {
		if label.GetName() == "cohort" {
			return label.GetValue()
		}
	}
	return ""
}

func getToken(r *request) error { return answer(r, http.StatusOK, r.token) }

func getOpenAPI(r *request) error {
	r.w.Header().Set("Content-Type", "application/yaml")
	_, err := r.w.Write(openAPI)
	return err
}
