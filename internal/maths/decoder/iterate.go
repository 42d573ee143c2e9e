package decoder

import (
	"context"
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

const (
	maxIterations = 40
	// The pools are swept several times between two calls of the denoiser,
	// because a call crosses to another process and is logged. A small round
	// gets more sweeps, up to sweepBudget visits to members in all.
	minSweeps   = 4
	maxSweeps   = 64
	sweepBudget = 8192
	// A round has converged when Σ|change of x̂| is at most perPerson for each
	// person plus perVariance·Σ x̂(1 − x̂). Both grow with the cohort, so a
	// large one needs no more iterations than a small one.
	perPerson   = 1e-4
	perVariance = 0.015
	// unsettled is the change of one person's x̂ that is worth reporting.
	// A round does not converge until fewer than one in patience people do that.
	unsettled = 0.05
	patience  = 1000
	// The step that damps the denoiser's prior starts at priorStep. It shrinks
	// by backOff, down to leastPriorStep, whenever x̂ moves more than before.
	priorStep      = 0.7
	backOff        = 0.6
	leastPriorStep = 0.15
	// Δ stays where float32 keeps the digits of L in v = ½ + Δ·L.
	minDelta, maxDelta = 1.0 / 256, 1 << 20
	// saturated is the x̂ above which float32 has too few digits of 1 − x̂ left.
	saturated = 1 - 1e-5
)

// beliefs is what an output step reads and writes, one value per person.
type beliefs struct {
	// eta is the log-odds that the denoiser adds to the evidence:
	// logit x̂ = eta + llr. It is held fixed during the sweeps.
	eta []float64
	// llr is L, and precision is 1/Δ. Both are 0 for someone in no pool.
	llr, precision []float64
}

// outputStep is the half of an iteration that looks at the pools.
type outputStep interface {
	// sweep visits every pool once and updates llr and precision.
	sweep()
	// shares splits a person's llr among their pools, in pool order.
	shares(person int) []float64
}

type newOutputStep func(*Problem, *beliefs) outputStep

// iterative is the Method that alternates an output step with the denoiser.
type iterative newOutputStep

func (m iterative) Run(ctx context.Context, p *Problem, prior []float32, denoise Denoise) (Outcome, error) {
	it := start(p, prior, newOutputStep(m))
	step, hasLevels := it.step.(levelsStep)
	if !hasLevels {
		return it.run(ctx, denoise)
	}
	var xhats [][]float32
	out, err := it.run(ctx, func(v, delta []float32) ([]float32, error) {
		xhat, err := denoise(v, delta)
		xhats = append(xhats, xhat)
		return xhat, err
	})
	out.Levels = step.solver()
	if err == nil && out.Best < out.Iterations {
		// The solver has moved on since the reported iteration.
		out.Levels = m.Revisit(p, prior, xhats[:out.Best-1])
	}
	return out, err
}

func (m iterative) Weights(p *Problem, prior []float32, xhats [][]float32, person int) []float64 {
	return rerun(p, prior, xhats, newOutputStep(m)).shares(person)
}

func (m iterative) Revisit(p *Problem, prior []float32, xhats [][]float32) *levels.Solver {
	step, hasLevels := rerun(p, prior, xhats, newOutputStep(m)).(levelsStep)
	if !hasLevels {
		return nil
	}
	return step.solver()
}

// rerun returns the output step as it stood in an iteration, given x̂ of those before it.
func rerun(p *Problem, prior []float32, xhats [][]float32, newStep newOutputStep) outputStep {
	it := start(p, prior, newStep)
	for _, xhat := range xhats {
		it.output()
		it.absorb(xhat)
	}
	it.output()
	return it.step
}

// iteration is the state of a round between calls of the denoiser.
type iteration struct {
	beliefs
	step   outputStep
	sweeps int
	// xhat is the denoiser's last answer, change is Σ|change of x̂| that it
	// brought, and settled says whether that counts as none.
	xhat            []float32
	change, damping float64
	settled         bool
}

func start(p *Problem, prior []float32, newStep newOutputStep) *iteration {
	n := p.People
	it := &iteration{
		beliefs: beliefs{make([]float64, n), make([]float64, n), make([]float64, n)},
		xhat:    prior, change: math.Inf(1), damping: priorStep,
	}
	parallel.For(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			it.eta[i] = logistic.Logit(float64(prior[i]))
		}
	})
	it.sweeps = min(max(sweepBudget/max(1, len(p.Members)), minSweeps), maxSweeps)
	it.step = newStep(p, &it.beliefs)
	if _, sweepsItself := it.step.(byLevel); sweepsItself {
		it.sweeps = 1
	}
	return it
}

func (it *iteration) run(ctx context.Context, denoise Denoise) (Outcome, error) {
	n := len(it.xhat)
	out := Outcome{V: make([]float32, n), Delta: make([]float32, n)}
	v, delta := make([]float32, n), make([]float32, n)
	beforeBest, least := it.xhat, math.Inf(1)
	for out.Iterations < maxIterations && !out.Converged {
		if err := ctx.Err(); err != nil {
			return Outcome{}, err
		}
		it.output()
		it.pseudodata(v, delta)
		xhat, err := denoise(v, delta)
		if err != nil {
			return Outcome{}, err
		}
		if err := checkLengths(n, xhat); err != nil {
			return Outcome{}, err
		}
		out.Iterations++
		previous := it.xhat
		it.absorb(xhat)
		// The first change is from the prior, which says nothing about settling.
		out.Converged = out.Iterations > 1 && it.settled
		if out.Iterations <= 2 || it.change < least || out.Converged {
			least, beforeBest = it.change, previous
			out.Best, out.XHat = out.Iterations, xhat
			out.V, v = v, out.V
			out.Delta, delta = delta, out.Delta
		}
	}
	for i, x := range out.XHat {
		if math.Abs(float64(x-beforeBest[i])) > unsettled {
			out.Unsettled = append(out.Unsettled, uint32(i))
		}
	}
	return out, nil
}

func (it *iteration) output() {
	for range it.sweeps {
		it.step.sweep()
	}
}

// pseudodata encodes the evidence. Δ is rounded to bfloat16, as it is logged,
// before v is made from it, so that the rounding does not reach L.
func (it *iteration) pseudodata(v, delta []float32) {
	parallel.For(len(v), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			d := float32(logistic.Clamp(1/it.precision[i], minDelta, maxDelta))
			delta[i] = math.Float32frombits((math.Float32bits(d) + 0x8000) &^ 0xffff)
			v[i] = float32(0.5 + float64(delta[i])*it.llr[i])
		}
	})
}

// absorb recovers eta from the denoiser's answer. An x̂ that has run into 0 or
// 1 gives only a bound on it.
func (it *iteration) absorb(xhat []float32) {
	change, settled := movement(it.xhat, xhat)
	if change > it.change {
		it.damping = max(it.damping*backOff, leastPriorStep)
	}
	it.xhat, it.change, it.settled = xhat, change, settled
	parallel.For(len(xhat), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			x := float64(xhat[i])
			eta := logistic.Logit(logistic.Clamp(x, 1e-20, saturated)) - it.llr[i]
			switch {
			case x >= saturated:
				eta = max(eta, it.eta[i])
			case x <= 1e-20:
				eta = min(eta, it.eta[i])
			}
			it.eta[i] += it.damping * (eta - it.eta[i])
		}
	})
}

// movement returns Σ|after − before|, and whether that counts as none.
func movement(before, after []float32) (change float64, settled bool) {
	const moved, tolerance, movers = 0, 1, 2
	sums := parallel.Sum(len(after), 3, func(lo, hi int, sums []float64) {
		for i := lo; i < hi; i++ {
			x, step := float64(after[i]), math.Abs(float64(after[i]-before[i]))
			sums[moved] += step
			sums[tolerance] += perPerson + perVariance*x*(1-x)
			if step > unsettled {
				sums[movers]++
			}
		}
	})
	return sums[moved], sums[moved] <= sums[tolerance] && int(sums[movers])*patience < max(1, len(after))
}
