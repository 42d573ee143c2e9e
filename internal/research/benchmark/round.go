package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// measurement is what one round took, or the median of several.
type measurement struct {
	round, ingest, decode, bare time.Duration
	iterations                  int
	memory, perRound            int64
	perIteration                float64
}

func measure(ctx context.Context, dir string, s size, profile string) (m measurement, err error) {
	o, err := newOutbreak(s)
	if err != nil {
		return m, err
	}
	source, err := builtin.Source("")
	if err != nil {
		return m, err
	}
	path := filepath.Join(dir, "cohort.log")
	c, err := offline.Open(path, offline.Config{Plugins: host.Config{Source: source}})
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, c.Close(), os.Remove(path)) }()
	tables, err := o.startUp()
	if err != nil {
		return m, err
	}
	if err := c.Feed(ctx, nil, tables...); err != nil {
		return m, err
	}
	var timed []measurement
	for date := simulate.FirstTestDay; date <= o.LastTestDay(); date++ {
		if tables, err = o.day(date); err != nil {
			return m, err
		}
		if m, err = timeRound(ctx, c, tables, profile); err != nil {
			return m, err
		}
		if m.bare, m.iterations, err = timeBare(ctx, c.Log.View(), date); err != nil {
			return m, err
		}
		timed = append(timed, m)
	}
	m = summarise(timed[warmUp:])
	m.perIteration, err = diskPerIteration(dir, c.Log.View(), o.LastTestDay())
	return m, err
}

// timeRound takes a day's tables from submission to a decision on disk.
func timeRound(ctx context.Context, c *offline.Cohort, tables []*input.Table, profile string) (m measurement, err error) {
	before, err := c.Log.Size()
	if err != nil {
		return m, err
	}
	runtime.GC()
	if profile != "" {
		f, err := os.Create(profile)
		if err != nil {
			return m, err
		}
		defer f.Close()
		if err := pprof.StartCPUProfile(f); err != nil {
			return m, err
		}
		defer pprof.StopCPUProfile()
	}
	peak := watchMemory()
	start := time.Now()
	_, err = c.Submit(ctx, stages.Submission{Tables: tables})
	m.ingest = time.Since(start)
	err = cmp.Or(err, c.Wait(ctx))
	m.round, m.memory = time.Since(start), peak()
	m.decode = m.round - m.ingest
	after, errSize := c.Log.Size()
	m.perRound = after - before
	return m, cmp.Or(err, errSize)
}

// summarise takes the median of times, the mean of disk use and the peak of memory.
func summarise(all []measurement) measurement {
	m := measurement{
		round:      median(all, func(m measurement) time.Duration { return m.round }),
		ingest:     median(all, func(m measurement) time.Duration { return m.ingest }),
		decode:     median(all, func(m measurement) time.Duration { return m.decode }),
		bare:       median(all, func(m measurement) time.Duration { return m.bare }),
		iterations: median(all, func(m measurement) int { return m.iterations }),
	}
	for _, one := range all {
		m.memory = max(m.memory, one.memory)
		m.perRound += one.perRound / int64(len(all))
	}
	return m
}

func median[T cmp.Ordered](all []measurement, of func(measurement) T) T {
	values := make([]T, len(all))
	for i, m := range all {
		values[i] = of(m)
	}
	slices.Sort(values)
	return values[len(values)/2]
}
