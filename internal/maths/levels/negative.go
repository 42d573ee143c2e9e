package levels

import "github.com/gtpipe/gtpipe/internal/maths/parallel"

// A negative pool says the same of every member: "no level that would have amplified, unless I am
// excused". So the pool's messages need only one number for each edge, which is Solver.excused.

// tabulateUnseen sets, for each pool, the chance that a sample of each level does not amplify in it.
func (s *Solver) tabulateUnseen() {
	type key struct {
		size    int
		channel *Channel
	}
	tables := map[key]*[Count]float64{}
	for j := range s.unseen {
		alike := key{len(s.pool(j)), s.channelOf(j)}
		table := tables[alike]
		if table == nil {
			table = new([Count]float64)
			for k := range Count {
				table[k] = 1 - alike.channel.shows(Ct(k)+s.shift(j))
			}
			tables[alike] = table
		}
		s.unseen[j] = table
	}
}

// usualExcuse returns the chance that test j cannot show a given member, before its other members are considered.
func (s *Solver) usualExcuse(j int) float64 {
	c := s.channelOf(j)
	return c.excuse(c.assay.Failure)
}

// excuse returns the chance that a reaction failed or that a member's transfer was lost, given the chance of the first.
func (c *Channel) excuse(failed float64) float64 { return failed + (1-failed)*c.rates[Lost] }

// answerNegatives sets, for each of a person's negative pools, the chance that the person would not
// have shown in that pool, going by their other pools. belief is as from believe, and total is its sum.
func (s *Solver) answerNegatives(i int, edges []uint32, belief *[Count]float64, total float64) {
	for _, e := range edges {
		if s.messageAt[e] > 0 {
			continue
		}
		// The belief is divided by the edge's message. All the levels that cannot go
		// unseen have the same message, so their mass is divided in one go.
		excused, without, strong := float64(s.excused[e]), 0.0, total
		for k, unseen := range s.unseen[s.poolOf[e]] {
			if unseen == 0 {
				break
			}
			without += belief[k] / (excused + (1-excused)*unseen)
			strong -= belief[k]
		}
		s.answer(e, i, total, without+max(strong, 0)/excused, excused)
	}
}

// answer sets quiet for an edge, from the sum of the person's belief v with and without the edge's
// message m = excused + (1 − excused)·unseen. The mass that goes unseen is
// Σ unseen·v/m = (Σ v − excused·Σ v/m) / (1 − excused).
func (s *Solver) answer(e uint32, i int, with, without, excused float64) {
	unseenMass := max(with-excused*without, 0) / (1 - excused)
	quiet := max((1+s.odds[i]*unseenMass)/(1+s.odds[i]*without), 1e-20)
	lost := s.channelOf(int(s.poolOf[e])).rates[Lost]
	s.quiet[e] = float32(lost + (1-lost)*quiet)
}

// allQuiet returns the chance that no member would have shown in negative pool j.
func (s *Solver) allQuiet(j int) float64 {
	all := 1.0
	for _, quiet := range s.quiet[s.Start[j]:s.Start[j+1]] {
		all *= float64(quiet)
	}
	return all
}

// tellNegatives updates the negative pools' messages. A pool that should have shown one
// member has probably failed, and then does little to clear the other members.
func (s *Solver) tellNegatives() {
	parallel.For(len(s.activeAt), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			if s.activeAt[j] >= 0 {
				continue
			}
			c, all := s.channelOf(j), s.allQuiet(j)
			failure := c.assay.Failure
			for e := s.Start[j]; e < s.Start[j+1]; e++ {
				failed := min(failure/(failure+(1-failure)*all/float64(s.quiet[e])), 0.999)
				s.excused[e] = float32(c.excuse(failed))
			}
		}
	})
}
