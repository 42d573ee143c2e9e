package natsbridge

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"
)

type metrics struct {
	cohorts       func() []string
	connected     prometheus.Gauge
	owned, paused *prometheus.GaugeVec
	published     *prometheus.CounterVec
}

func newMetrics(registry prometheus.Registerer, cohorts func() []string) metrics {
	m := metrics{
		cohorts:   cohorts,
		connected: prometheus.NewGauge(prometheus.GaugeOpts{Name: "gtpipe_nats_connected", Help: "1 while the broker and its streams can be reached."}),
		owned: prometheus.NewGaugeVec(prometheus.GaugeOpts{
			Name: "gtpipe_nats_owned", Help: "1 while the daemon serves the cohort over NATS, 0 while it should but cannot.",
		}, []string{"cohort"}),
		paused: prometheus.NewGaugeVec(prometheus.GaugeOpts{
			Name: "gtpipe_nats_paused", Help: "1 while an input from NATS cannot be logged or answered, as when the disk is full.",
		}, []string{"cohort"}),
		published: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "gtpipe_nats_published_total", Help: "Outcomes (out), receipts (taken) and dead letters (dead) published.",
		}, []string{"cohort", "subject"}),
	}
	registry.MustRegister(m)
	return m
}

func (m metrics) Describe(out chan<- *prometheus.Desc) {
	for _, c := range []prometheus.Collector{m.connected, m.owned, m.paused, m.published} {
		c.Describe(out)
	}
}

// Collect gives every series of each cohort that the daemon should serve, even
// if nothing has happened to it: no alert fires on a series that is absent.
func (m metrics) Collect(out chan<- prometheus.Metric) {
	out <- m.connected
	for _, name := range slices.Compact(slices.Sorted(slices.Values(m.cohorts()))) {
		out <- m.owned.WithLabelValues(name)
		out <- m.paused.WithLabelValues(name)
		for _, on := range []lane{outcomeLane, receiptLane, deadLane} {
			out <- m.published.WithLabelValues(name, string(on))
		}
	}
}
