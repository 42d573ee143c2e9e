package decoder

import (
	"math"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
)

const (
	// thetaFloor is added to θ. The count of positives in a sparse pool is far
	// from Gaussian, and without the floor its tails are trusted too much.
	thetaFloor = 0.12
	// The step that damps x̂, s, h and r falls from firstStep to lastStep. Someone
	// whose pools disagree swings for ever under a step that suits the others.
	firstStep = 0.6
	lastStep  = 0.3
	stepDecay = 0.85
)

// gamp is the output step of generalised approximate message passing, with
// the symbols of the paper's Algorithm 1. A is the 0/1 matrix of pools by people.
type gamp struct {
	*Problem
	*beliefs
	first, poolsOf []uint32 // Aᵀ
	people         []moments
	messages       []message
	step           float64
}

// moments are the mean x̂ and the variance s of a person's status. They and the
// messages are read in random order, so half the bytes is nearly twice the speed.
type moments struct{ x, s float32 }

// message is a pool's output h and its slope r = −∂h/∂k.
type message struct{ h, r float32 }

// to returns the pool's share of L for a member whose mean is x. It is the
// paper's v = x̂ + Δ·Aᵀh with 1/Δ = Aᵀr, solved for L = (v − ½)/Δ.
func (m message) to(x float32) float64 { return float64(m.h) + float64(m.r)*(float64(x)-0.5) }

func newGAMP(p *Problem, b *beliefs) outputStep {
	g := &gamp{Problem: p, beliefs: b, people: make([]moments, p.People), messages: make([]message, p.pools()), step: 1}
	g.first, g.poolsOf = p.byPerson()
	// A pool of one needs no approximation: with r = 0 its share of L is h.
	for j := range g.messages {
		if members := p.pool(j); len(members) == 1 {
			g.messages[j].h = float32(p.alone(j))
			b.llr[members[0]] += p.alone(j)
		}
	}
	return g
}

func (g *gamp) sweep() {
	parallel.For(g.People, g.updateMoments)
	parallel.For(g.pools(), g.updateMessages)
	parallel.For(g.People, g.updateEvidence)
	g.step = lastStep + (min(g.step, firstStep)-lastStep)*stepDecay
}

func (g *gamp) updateMoments(lo, hi int) {
	for i := lo; i < hi; i++ {
		x, m := logistic.Sigmoid(g.eta[i]+g.llr[i]), &g.people[i]
		m.x, m.s = g.damp(m.x, x), g.damp(m.s, x*(1-x))
	}
}

func (g *gamp) updateMessages(lo, hi int) {
	for j := lo; j < hi; j++ {
		members := g.pool(j)
		if len(members) == 1 {
			continue
		}
		mean, theta := 0.0, thetaFloor
		for _, i := range members {
			mean += float64(g.people[i].x)
			theta += float64(g.people[i].s)
		}
		m := &g.messages[j]
		clean, infected := g.likelihoods(j)
		h, r := outputChannel(clean, infected, mean-theta*float64(m.h), theta)
		m.h, m.r = g.damp(m.h, h), g.damp(m.r, r)
	}
}

func (g *gamp) updateEvidence(lo, hi int) {
	for i := lo; i < hi; i++ {
		llr, precision := 0.0, 0.0
		for _, j := range g.poolsOf[g.first[i]:g.first[i+1]] {
			llr += g.messages[j].to(g.people[i].x)
			precision += float64(max(g.messages[j].r, 0))
		}
		g.llr[i], g.precision[i] = llr, precision
	}
}

// damp moves a value part of the way to its target. It stops short of the
// subnormal numbers, which are slow.
func (g *gamp) damp(value float32, target float64) float32 {
	next := float64(value) + g.step*(target-float64(value))
	if math.Abs(next) < 1e-30 {
		return 0
	}
	return float32(next)
}

func (g *gamp) shares(person int) []float64 {
	var shares []float64
	for _, j := range g.poolsOf[g.first[person]:g.first[person+1]] {
		shares = append(shares, g.messages[j].to(g.people[person].x))
	}
	return shares
}

// outputChannel returns h = (E[w | y] − k)/θ and r = −∂h/∂k for a count
// w ~ N(k, θ), whose result y has likelihood clean below ½ and infected above.
func outputChannel(clean, infected, k, theta float64) (h, r float64) {
	sd := math.Sqrt(theta)
	u := (k - 0.5) / sd
	// Taking the smaller tail keeps its digits.
	tail := 0.5 * math.Erfc(math.Abs(u)/math.Sqrt2)
	z := clean + (infected-clean)*tail
	if u > 0 {
		z = infected + (clean-infected)*tail
	}
	h = (infected - clean) * math.Exp(-u*u/2) / (math.Sqrt2 * math.SqrtPi * z * sd)
	return h, h * (h + u/sd)
}
