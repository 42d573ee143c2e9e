package pipeline_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/stages"
)

func smallStudy() *simulate.Study {
	config, plan := simulate.DefaultConfig(), simulate.DefaultTesting()
	config.People, config.Days, config.Prevalence = 60, 7, 0.08
	plan.Interval, plan.StartUp, plan.Lost = 2, 3, 0.3
	return must(must(simulate.NewOutbreak(config)).Study(plan))
}

// scatter deals every table's rows into a few pieces, some of them doubled, in any order.
func scatter(random *rand.Rand, tables []*input.Table) (pieces []*input.Table) {
	for _, t := range tables {
		builders := make([]*input.Builder, 1+random.IntN(4))
		for k := range builders {
			builders[k] = input.NewBuilder(t.Kind, "piece")
		}
		for _, i := range random.Perm(t.Len()) {
			must(0, builders[random.IntN(len(builders))].Add(t.Row(i)))
		}
		for _, b := range builders {
			pieces = append(pieces, slices.Repeat([]*input.Table{b.Table()}, 1+random.IntN(2))...)
		}
	}
	random.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
	return pieces
}

func TestCallsDoNotDependOnOrderOrBatching(t *testing.T) {
	study := smallStudy()
	for _, denoiser := range []string{"seir", "ct", "family"} {
		whole := newSite(t)
		whole.use(denoiser)
		whole.send(study.Inputs()...)
		whole.expect("decoded:1 decoded:1 decoded:1 decoded:1")
		for seed := range uint64(6) {
			random, s := rand.New(rand.NewPCG(seed, 0)), newSite(t)
			s.use(denoiser)
			for _, piece := range scatter(random, study.Inputs()) {
				// Not waiting lets the next piece arrive in mid-round.
				if must(s.Submit(t.Context(), stages.Submission{Tables: []*input.Table{piece}})); random.IntN(2) == 0 {
					must(0, s.Wait(t.Context()))
				}
			}
			if must(0, s.Wait(t.Context())); !reflect.DeepEqual(s.calls(), whole.calls()) {
				t.Errorf("%s, seed %d: the calls differ", denoiser, seed)
			}
		}
	}
}

func TestWorkCutShortInMidRoundIsResumed(t *testing.T) {
	study := smallStudy()
	whole, s := newSite(t), newSite(t)
	whole.send(study.Inputs()...)

	s.Close()
	reached, closing := make(chan struct{}), make(chan struct{})
	var once sync.Once
	s.start(func(p stages.Progress) {
		if p.Date == study.Rounds[2] && p.Iteration == 1 {
			once.Do(func() { close(reached) })
			<-closing
		}
	})
	must(s.Submit(t.Context(), stages.Submission{Tables: study.Inputs()}))
	<-reached
	go func() {
		_ = s.Wait(t.Context()) // returns as soon as Close has begun
		close(closing)
	}()
	s.Close()
	s.expect("decoded:1 decoded:1 pending:0 pending:0")

	s.start(nil)
	must(0, s.Wait(t.Context()))
	s.expect("decoded:1 decoded:1 decoded:1 decoded:1")
	if !reflect.DeepEqual(s.calls(), whole.calls()) {
		t.Error("the calls differ from those of an unbroken run")
	}
}
