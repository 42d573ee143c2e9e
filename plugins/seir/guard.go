package seir

import (
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// guard is how far the forecast has to be softened to fit the round. With no
// history there is no forecast, and what is left is the bernoulli and family
// models in one.
type guard struct {
	// doubt is the share of forecast infections that are not there.
	doubt float64
	// lone is the chance of an unforeseen infection, and viral that of an
	// unforeseen outbreak in a family, for people of whom nothing is known.
	lone, viral float64
	// member is the chance that such an outbreak reaches a member.
	member float64
}

const (
	fitSteps = 2
	// The usual guard weighs as much as this many forecast infections, people,
	// families and members of viral families.
	pseudoForecast = 20.0
	pseudoPeople   = 40.0
	pseudoFamilies = 30.0
	pseudoMembers  = 10.0
	usualDoubt     = 0.005
	// loneShare is the part of the usual prevalence that does not cluster.
	loneShare = 0.4
	// blindDays is the part of the course after which nothing is known of a person.
	blindDays = 0.35
)

// stake is the part of a belief that the guard can move.
type stake struct {
	// positive is the forecast, and open is belief.open.
	positive, open float32
	// blind rises from 0 to 1 with the days unseen.
	blind float32
}

func (m *model) prepareGuard() {
	m.alone = make([]stake, m.People)
	m.blind = parallel.Sum(m.People, 1, func(lo, hi int, total []float64) {
		for i := lo; i < hi; i++ {
			b := m.belief(i)
			s := stake{float32(b.positive()), float32(b.open()), float32(min(1, m.window(i)/(blindDays*m.course.days)))}
			if m.span == 0 && m.hasRisk(i) {
				s.open = 0 // the risk takes the place of the prevalence
			}
			m.alone[i] = s
			total[0] += float64(s.blind)
		}
	})[0] / float64(max(1, m.People))
	m.stakes = slices.Clone(m.alone)
	expected := m.Params["prevalence"] * max(m.blind, 0.01)
	member := max(m.families.UsualSpread(), expected)
	m.usual = guard{usualDoubt, loneShare * expected, (1 - loneShare) * expected / member, member}
}

func (g guard) fitted() []sdk.Fitted {
	return []sdk.Fitted{
		{Name: "doubt", Value: g.doubt}, {Name: "unforeseen", Value: g.lone},
		{Name: "pi_vf", Value: g.viral}, {Name: "pi_ind", Value: g.member},
	}
}

func (m *model) previous(in sdk.Pseudodata) guard {
	return guard{
		in.Previous("doubt", m.usual.doubt), in.Previous("unforeseen", m.usual.lone),
		in.Previous("pi_vf", m.usual.viral), in.Previous("pi_ind", m.usual.member),
	}
}

// split is the guard's prior for a person, as the mass of each way of being
// positive. cluster applies only if the family is viral.
type split struct{ kept, lone, cluster float64 }

func (g guard) split(s stake) split {
	lone := g.lone * float64(s.blind)
	return split{float64(s.positive) * (1 - g.doubt), float64(s.open) * lone, float64(s.open) * (1 - lone) * g.member}
}

// likelihoods returns the likelihood of a person's evidence, in a quiet family
// and in a viral one.
func (s split) likelihoods(ratio float64) (quiet, viral float64) {
	p := s.kept + s.lone
	return max(1-p, leastNegative) + p*ratio, max(1-p-s.cluster, leastNegative) + (p+s.cluster)*ratio
}

// family returns the posterior that a family has an unforeseen outbreak, and
// the mean blindness of its members, which scales the prior of that.
func (m *model) family(g guard, members []uint32) (viral, blind float64) {
	var evidence logistic.Product
	for _, i := range members {
		quiet, viral := g.split(m.stakes[i]).likelihoods(m.ratio[i])
		evidence.Times(viral / quiet)
	}
	blind = m.blindness(members)
	return logistic.Posterior(g.viral*blind, evidence.Odds()), blind
}

func (m *model) blindness(members []uint32) float64 {
	sum := 0.0
	for _, i := range members {
		sum += float64(m.alone[i].blind)
	}
	return sum / float64(max(1, len(members)))
}

// verdict is a person's posterior. A way of being negative has the posterior
// mass·(quiet + viral), and a way of being positive that times e^L. The two
// weights are for the family's two states.
type verdict struct {
	split
	ratio, quiet, viral float64
}

func (m *model) verdict(g guard, i uint32, viral float64) verdict {
	s := g.split(m.stakes[i])
	ifQuiet, ifViral := s.likelihoods(m.ratio[i])
	return verdict{s, m.ratio[i], (1 - viral) / ifQuiet, viral / ifViral}
}

func (v verdict) ifNegative() float64 { return v.quiet + v.viral }
func (v verdict) ifPositive() float64 { return v.ratio * (v.quiet + v.viral) }
func (v verdict) clustered() float64  { return v.cluster * v.ratio * v.viral }
func (v verdict) unforeseen() float64 { return v.lone*v.ifPositive() + v.clustered() }

func (m *model) posterior(g guard, xhat []float32) {
	parallel.For(m.families.Len(), func(lo, hi int) {
		for f := lo; f < hi; f++ {
			members := m.families.Members(f)
			viral, _ := m.family(g, members)
			for _, i := range members {
				v := m.verdict(g, i, viral)
				xhat[i] = float32(min(v.kept*v.ifPositive()+v.unforeseen(), 1))
			}
		}
	})
}

// counts are the expected events behind each value of a guard, with their trials.
type counts struct{ doubt, lone, viral, member tally }

// count leaves out untested people, who would only slow the fit down.
func (m *model) count(g guard) counts {
	t := parallel.Sum(m.families.Len(), 8, func(lo, hi int, t []float64) {
		var c counts
		for f := lo; f < hi; f++ {
			members := m.families.Members(f)
			viral, blind := m.family(g, members)
			tested := false
			for _, i := range members {
				if m.ratio[i] == 1 {
					continue
				}
				tested = true
				s, v := m.stakes[i], m.verdict(g, i, viral)
				dropped := float64(s.positive) * g.doubt * v.ifNegative()
				c.doubt.add(dropped, dropped+v.kept*v.ifPositive())
				lone, spared := v.lone*v.ifPositive(), float64(s.open)-v.lone
				exposed := v.clustered() + (spared-v.cluster)*v.viral
				c.member.add(v.clustered(), exposed)
				c.lone.add(lone, lone+(spared*v.quiet+exposed)*float64(s.blind)*(1-g.lone)/(1-g.lone*float64(s.blind)))
			}
			if tested {
				c.viral.add(viral, viral+(1-viral)*blind*(1-g.viral)/(1-g.viral*blind))
			}
		}
		copy(t, []float64{
			c.doubt.events, c.doubt.exposure, c.lone.events, c.lone.exposure,
			c.viral.events, c.viral.exposure, c.member.events, c.member.exposure,
		})
	})
	return counts{tally{t[0], t[1]}, tally{t[2], t[3]}, tally{t[4], t[5]}, tally{t[6], t[7]}}
}

// improve takes a step of expectation-maximisation.
func (m *model) improve(g guard) guard {
	c := m.count(g)
	return guard{
		doubt:  c.doubt.mean(m.usual.doubt, pseudoForecast),
		lone:   c.lone.mean(m.usual.lone, pseudoPeople),
		viral:  c.viral.mean(m.usual.viral, pseudoFamilies),
		member: c.member.mean(m.usual.member, pseudoMembers),
	}
}
