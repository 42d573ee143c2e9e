package daemon

import (
	"os"
	"regexp"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

type metrics struct {
	registry                   *prometheus.Registry
	inputs, outcomes, warnings *prometheus.CounterVec
	roundSeconds               *prometheus.HistogramVec
}

// Metrics returns the daemon's registry, to serve or to add to.
func (d *Daemon) Metrics() *prometheus.Registry { return d.metrics.registry }

func newMetrics(d *Daemon) *metrics {
	registry := prometheus.NewRegistry()
	liveHeap := collectors.WithGoCollectorRuntimeMetrics(collectors.GoRuntimeMetricsRule{Matcher: regexp.MustCompile(`^/gc/heap/live:bytes$`)})
	registry.MustRegister(collectors.NewGoCollector(liveHeap), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), cohortGauges{d})
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return promauto.With(registry).NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &metrics{
		registry: registry,
		inputs:   counter("gtpipe_inputs_total", "Submissions that were logged, unchanged, refused or failed.", "cohort", "kind", "result"),
		outcomes: counter("gtpipe_outcomes_total", "Decisions, failures and withdrawals.", "cohort", "type"),
		warnings: counter("gtpipe_warnings_total", "Warnings of decisions.", "cohort", "code"),
		roundSeconds: promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
			Name: "gtpipe_round_seconds", Help: "Time from the start of a round's prior to its decision.", Buckets: prometheus.ExponentialBuckets(0.01, 3, 9),
		}, []string{"cohort"}),
	}
}

// begin gives a cohort's counters their zeros. A series that first appears at 1
// has not risen, as Prometheus sees it, so no alert would fire on it.
func (m *metrics) begin(cohort string) {
	kinds := []string{"settings", "close", "retry", "retraction", "invitation"}
	for _, kind := range input.Kinds() {
		kinds = append(kinds, kind.String())
	}
	for _, kind := range kinds {
		for _, result := range []string{"logged", "unchanged", "refused", "failed"} {
			m.inputs.WithLabelValues(cohort, kind, result)
		}
	}
	for _, typ := range []eventlog.Type{eventlog.TypeDecision, eventlog.TypeFailure, eventlog.TypeWithdrawal} {
		m.outcomes.WithLabelValues(cohort, typ.String())
	}
}

var (
	upDesc       = prometheus.NewDesc("gtpipe_cohort_up", "1 if the cohort is running, 0 if it is stalled or unavailable.", []string{"cohort"}, nil)
	roundsDesc   = prometheus.NewDesc("gtpipe_rounds", "Rounds in each state.", []string{"cohort", "state"}, nil)
	logBytesDesc = prometheus.NewDesc("gtpipe_log_bytes", "Size of the cohort's log file.", []string{"cohort"}, nil)
)

// cohortGauges reads its values from the logs at each scrape, so they survive a restart.
type cohortGauges struct{ daemon *Daemon }

func (g cohortGauges) Describe(out chan<- *prometheus.Desc) {
	out <- upDesc
	out <- roundsDesc
	out <- logBytesDesc
}

func (g cohortGauges) Collect(out chan<- prometheus.Metric) {
	for _, s := range g.daemon.Summaries() {
		up := 0.0
		if s.Health == Running {
			up = 1
		}
		out <- prometheus.MustNewConstMetric(upDesc, prometheus.GaugeValue, up, s.Name)
		for state, n := range s.Rounds {
			out <- prometheus.MustNewConstMetric(roundsDesc, prometheus.GaugeValue, float64(n), s.Name, string(state))
		}
		if file, err := os.Stat(g.daemon.logPath(s.Name)); err == nil {
			out <- prometheus.MustNewConstMetric(logBytesDesc, prometheus.GaugeValue, float64(file.Size()), s.Name)
		}
	}
}
