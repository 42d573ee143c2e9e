package natsbridge

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	connected     prometheus.Gauge
	owned, paused *prometheus.GaugeVec
	published     *prometheus.CounterVec
}

func newMetrics(registry prometheus.Registerer) metrics {
	with := promauto.With(registry)
	return metrics{
		connected: with.NewGauge(prometheus.GaugeOpts{Name: "gtpipe_nats_connected", Help: "1 while the broker and its streams can be reached."}),
		owned: with.NewGaugeVec(prometheus.GaugeOpts{
			Name: "gtpipe_nats_owned", Help: "1 while the daemon serves the cohort over NATS, 0 while it should but cannot.",
		}, []string{"cohort"}),
		paused: with.NewGaugeVec(prometheus.GaugeOpts{
			Name: "gtpipe_nats_paused", Help: "1 while an input from NATS cannot be logged, as when the disk is full.",
		}, []string{"cohort"}),
		published: with.NewCounterVec(prometheus.CounterOpts{
			Name: "gtpipe_nats_published_total", Help: "Outcomes (out), receipts (taken) and dead letters (dead) published.",
		}, []string{"cohort", "subject"}),
	}
}
