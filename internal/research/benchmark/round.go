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

// contender is a cohort that is decoded by one version of the decoder, and the times of its rounds so far.
type contender struct {
	*offline.Cohort
	path  string
	timed []measurement
}

func newContender(ctx context.Context, dir, version string, o *outbreak) (*contender, error) {
	source, err := builtin.Source("")
	if err != nil {
		return nil, err
	}
	tables, err := o.startUp()
	if err != nil {
		return nil, err
	}
	c := &contender{path: filepath.Join(dir, "cohort"+version+".log")}
	c.Cohort, err = offline.Open(c.path, offline.Config{Plugins: host.Config{Source: source}})
	if err != nil {
		return nil, err
	}
	settings := input.DefaultSettings()
	settings.DecoderVersion = version
	err = c.Feed(ctx, &settings, tables...)
	if err != nil {
		return nil, errors.Join(err, c.remove())
	}
	return c, nil
}

func (c *contender) remove() error { return errors.Join(c.Close(), os.Remove(c.path)) }

// measure returns a measurement for each of some versions of the decoder. The versions
// take turns on each round, so that a change in the machine's speed affects them alike.
func measure(ctx context.Context, dir string, s size, versions []string, profile string) (all []measurement, err error) {
	o, err := newOutbreak(s)
	if err != nil {
		return nil, err
	}
	var contenders []*contender
	defer func() {
		for _, c := range contenders {
			err = errors.Join(err, c.remove())
		}
	}()
	for _, version := range versions {
		c, err := newContender(ctx, dir, version, o)
		if err != nil {
			return nil, err
		}
		contenders = append(contenders, c)
	}
	for date := simulate.FirstTestDay; date <= o.LastTestDay(); date++ {
		tables, err := o.day(date)
		if err != nil {
			return nil, err
		}
		for _, c := range contenders {
			m, err := timeRound(ctx, c.Cohort, tables, profile)
			if err != nil {
				return nil, err
			}
			m.bare, m.iterations, err = timeBare(ctx, c.Log.View(), date)
			if err != nil {
				return nil, err
			}
			c.timed = append(c.timed, m)
		}
	}
	for _, c := range contenders {
		m := summarise(c.timed[warmUp:])
		m.perIteration, err = diskPerIteration(dir, c.Log.View(), o.LastTestDay())
		if err != nil {
			return nil, err
		}
		all = append(all, m)
	}
	return all, nil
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
		err = pprof.StartCPUProfile(f)
		if err != nil {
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
