package main

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// BenchmarkYear feeds a daemon 365 daily rounds of 1,000 people, and compares
// the second month with the last. The first is left out, as the model's window
// of past days is still filling.
func BenchmarkYear(b *testing.B) {
	config := simulate.DefaultConfig()
	config.Days, config.Immunity, config.OutsidePairs = 365, 90, 50
	study := newLabStudy(b, config)
	for b.Loop() {
		dir := b.TempDir()
		s := startServe(b, dir)
		c := s.Create("year", "{}")
		var toCalls, heap []float64
		for _, f := range study.files {
			if f.kind != input.Results {
				c.Post(f.path(), f.csv)
				continue
			}
			lines := slices.Collect(strings.Lines(f.csv))
			c.Post(f.path(), strings.Join(lines[:len(lines)-1], ""))
			began := time.Now()
			c.Post(f.path(), lines[0]+lines[len(lines)-1])
			c.Get(settledCalls + "&date=" + f.date.String())
			toCalls = append(toCalls, time.Since(began).Seconds()*1000)
			heap = append(heap, s.metric("go_gc_heap_live_bytes")/1e6)
		}
		const month = 30
		b.ReportMetric(medianOf(toCalls), "ms-to-calls")
		b.ReportMetric(medianOf(toCalls[month:2*month]), "ms-month2")
		b.ReportMetric(medianOf(toCalls[len(toCalls)-month:]), "ms-month12")
		b.ReportMetric(medianOf(heap[month:2*month]), "heapMB-month2")
		b.ReportMetric(medianOf(heap[len(heap)-month:]), "heapMB-month12")
		b.ReportMetric(s.metric("gtpipe_log_bytes")/1e6, "logMB")

		var restarts, restartCPU []float64
		for range 5 {
			s.kill()
			began := time.Now()
			s = startServe(b, dir)
			s.Get("/readyz")
			s.In("year").Get(settledCalls + "&date=" + study.Rounds[len(study.Rounds)-1].String())
			restarts = append(restarts, time.Since(began).Seconds()*1000)
			restartCPU = append(restartCPU, s.metric("process_cpu_seconds_total")*1000)
		}
		b.ReportMetric(medianOf(restarts), "ms-restart")
		b.ReportMetric(medianOf(restartCPU), "cpums-restart")
		s.stop()
	}
}

func (s *served) metric(name string) float64 {
	match := regexp.MustCompile(`(?m)^` + name + `\S* (\S+)$`).FindStringSubmatch(s.Get("/metrics").Has(name).Body)
	value, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		s.T.Fatal(err)
	}
	return value
}

func medianOf(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
