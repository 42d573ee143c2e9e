package server

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/gtpipe/gtpipe/internal/service/token"
)

// route is one operation.
type route struct {
	// pattern is as for http.ServeMux, with a method.
	pattern string
	// role is what a token needs, or anyone.
	role token.Role
	// handle's error becomes the answer, if nothing is written yet.
	handle func(*request) error
	// query names the parameters that are accepted, with spaces between; others are refused.
	query string
}

func (rt route) takes(name string) bool { return slices.Contains(strings.Fields(rt.query), name) }

// anyone is the role of a route that needs no token. A route that names no role
// is for admins.
const anyone token.Role = "anyone"

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	for _, rt := range slices.Concat(apiRoutes, uploadRoutes(), pageRoutes) {
		mux.Handle(rt.pattern, s.adapt(rt))
	}
	mux.Handle(noRoute, s.adapt(route{pattern: noRoute, role: anyone, handle: func(r *request) error { return unrouted(mux, r) }}))
	return mux
}

// noRoute is the pattern of requests that match no other.
const noRoute = "/"

func unrouted(mux *http.ServeMux, r *request) error {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPut, http.MethodPost} {
		if _, pattern := mux.Handler(&http.Request{Method: method, URL: r.URL}); pattern != noRoute {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		return refuse(http.StatusNotFound, "there is no such route; /openapi.yaml lists them")
	}
	r.w.Header().Set("Allow", strings.Join(allowed, ", "))
	return refuse(http.StatusMethodNotAllowed, "this route takes %s, not %s", strings.Join(allowed, " or "), r.Method)
}

func (s *Server) adapt(rt route) http.HandlerFunc {
	return func(w http.ResponseWriter, httpRequest *http.Request) {
		began := time.Now()
		r := &request{Request: httpRequest, w: newResponse(w), server: s, route: rt}
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		err := r.admit()
		if err == nil {
			err = rt.handle(r)
		}
		begun := r.w.status != 0
		if err != nil && !begun {
			r.answerError(err)
		}
		r.note(err, time.Since(began))
		if err != nil && begun {
			// Breaking the connection keeps half an answer from passing for a whole one.
			panic(http.ErrAbortHandler)
		}
	}
}

// note logs and counts a request. Paths, queries and the texts of refusals may
// hold ids, so only the route's pattern is logged.
func (r *request) note(err error, took time.Duration) {
	status, logger := cmp.Or(r.w.status, http.StatusOK), r.server.daemon.Logger()
	event := logger.Info()
	switch {
	case err != nil && statusOf(err) >= http.StatusInternalServerError:
		event = logger.Error().Err(err)
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		event = logger.Warn()
	case r.route.role == anyone || r.route.role == token.Monitor:
		event = logger.Debug()
	}
	if r.cohortName != "" {
		event.Str("cohort", r.cohortName)
	}
	if r.token.Name != "" {
		event.Str("actor", r.token.Name)
	}
	event.Str("route", r.route.pattern).Int("status", status).Str("remote", r.RemoteAddr).Int64("ms", took.Milliseconds()).Msg("request")
	r.server.metrics.count.WithLabelValues(r.route.pattern, strconv.Itoa(status)).Inc()
	r.server.metrics.seconds.WithLabelValues(r.route.pattern).Observe(took.Seconds())
}

type requestMetrics struct {
	count   *prometheus.CounterVec
	seconds *prometheus.HistogramVec
}

func newRequestMetrics(registry prometheus.Registerer) requestMetrics {
	return requestMetrics{
		count: promauto.With(registry).NewCounterVec(prometheus.CounterOpts{Name: "gtpipe_http_requests_total", Help: "Requests answered."}, []string{"route", "status"}),
		seconds: promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
			Name: "gtpipe_http_request_seconds", Help: "Time to answer a request.", Buckets: prometheus.ExponentialBuckets(0.005, 4, 7),
		}, []string{"route"}),
	}
}
