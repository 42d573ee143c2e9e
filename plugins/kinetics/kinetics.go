// Package kinetics holds the denoisers kinetics and kinetics2, which know how a viral load
// rises and falls. Each person has a distribution over being susceptible, recovered, or 1 to 22
// days into an infection, and each of those days has its own distribution over levels.
// Every round goes through the last ten days again, so that a newly found case changes
// what is believed of the case's contacts and family.
//
// A constant with a refit:try directive is a judgement that `go run ./internal/research/refit`
// tests. Logs replay with these constants, so a better value needs a denoiser with a new name.
package kinetics

import (
	"math"
	"unsafe"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Denoiser returns the denoiser kinetics. Its probabilities below 1% are about half of what they
// should be, so prefer Denoiser2 unless a log already uses this one.
func Denoiser() sdk.Denoiser {
	return newDenoiser("kinetics", "follows each person's viral load through time, using Cts, contacts, families, individual results and risk",
		edition{
			course: &firstCourse, causes: firstCauses, stateFormat: "ages-1",
			uses: sdk.Uses{Families: true, Risk: true, Contacts: true, Tests: true, Levels: true},
		})
}

// Denoiser2 returns the denoiser kinetics2. Its course of an infection has more virus on the first days
// than that of kinetics, mostly too weak for a pool to show. It also knows of groups such as classes,
// of who is at home, of both results of a home test, and of people who were never pooled.
func Denoiser2() sdk.Denoiser {
	return newDenoiser("kinetics2", "like kinetics, and also uses groups such as classes, who is at home, and home tests",
		edition{
			course: &viralcourse.Fitted, traces: traceShare, causes: causes, tracesTests: true, stateFormat: "ages-2",
			uses: sdk.Uses{
				Families: true, Risk: true, Contacts: true, Tests: true, Levels: true,
				Groups: true, AtHome: true, HomeTests: true, Everyone: true,
			},
		})
}

// edition holds what differs between kinetics and kinetics2.
type edition struct {
	course *viralcourse.Course
	// traces is the share of samples with virus that have the weakest profile, whatever their age.
	traces float64
	// causes is the number of causes of infection that the edition knows, counted from the first.
	causes int
	// tracesTests says that a positive individual test raises the person's earlier contacts at once, and not only in the next round.
	tracesTests bool
	uses        sdk.Uses
	stateFormat string
}

func newDenoiser(name, summary string, e edition) sdk.Denoiser {
	return sdk.Denoiser{
		Name: name, Version: "1", Summary: summary,
		Params: []sdk.Param{
			{Name: "prevalence", Help: "share of people expected to have virus when nothing is known of them", Default: 0.03, Min: 1e-4, Max: 0.5},
			{Name: "later", Help: "cycles by which samples are expected to read later than the usual course", Default: 0, Min: -mostLater, Max: mostLater},
			{Name: "waning", Help: "daily chance that a recovered person becomes susceptible again", Default: 0.002, Min: 0, Max: 1},
		},
		Uses:        e.uses,
		ContactDays: func(sdk.Params) int { return window },
		StateFormat: e.stateFormat,
		Open: func(r *sdk.Round) (*sdk.Model, error) {
			m := newModel(r, e)
			return &sdk.Model{Prior: m.prior, Shape: m.shape(), Denoise: m.denoise, Finish: m.finish, Explain: m.explain, Outlook: m.outlook}, nil
		},
	}
}

// model is everybody's belief on the morning of the round, before the pools.
type model struct {
	*network
	learned learned
	beliefs []belief
	// span is the number of days since the last round, or 0 in the first round. Infections
	// of the last unseen days were too young for the last round to show.
	span, unseen int
	// prior is the probability of virus, and recent the part of prior that comes from the unseen days.
	prior, recent []float32
	links         *links
}

// rowsOf and valuesOf see the same memory as beliefs and as a state.
func rowsOf(values []float32) []belief {
	return unsafe.Slice((*belief)(unsafe.Pointer(unsafe.SliceData(values))), len(values)/width)
}

func valuesOf(rows []belief) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)*width)
}

func newModel(r *sdk.Round, e edition) *model {
	m := &model{learned: recall(r, e.causes), beliefs: make([]belief, r.People), unseen: ages, prior: make([]float32, r.People), recent: make([]float32, r.People)}
	if r.State.Width == width {
		m.span = max(r.Elapsed, 1)
		m.unseen = min(m.span+lag, ages)
	}
	days := min(max(m.span, window), ages)
	m.network = newNetwork(r, newCourse(e, m.learned.later()), days)
	if e.uses.AtHome {
		m.home = newHomes(r, m.span)
	}
	m.learned.usual[stray] *= r.Params["prevalence"] / m.course.positiveDays
	m.learned.shareWithGroups(len(m.groupings))
	m.rates = m.learned.rates()
	m.restore()
	m.observeTests(func(ago int) bool { return ago > days })
	m.retrace(m.beliefs, days, m.span, func(day int) { m.observeTests(func(ago int) bool { return ago == day }) })
	m.observeTodaysHomeTests()
	// A positive test says that the person was infectious on the days before the test, which the first pass had left behind.
	if e.tracesTests && m.hasPositiveTests() {
		m.revise(m.beliefs)
	}
	parallel.For(r.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			m.prior[i], m.recent[i] = m.beliefs[i].positive(m.course, m.unseen)
		}
	})
	return m
}

// A given risk is kept within these bounds, so that evidence can still overturn the risk.
const leastRisk, mostRisk = 1e-6, 0.9

// restore moves the carried state on to the round's date. A person without a history gets the
// cohort's prevalence, or the person's own risk, spread evenly over the days of infection.
func (m *model) restore() {
	prevalence := m.Params["prevalence"]
	unknown := func(i int) {
		p := prevalence
		if m.hasRisk(i) {
			p = logistic.Clamp(float64(m.Risk[i]), leastRisk, mostRisk)
		}
		b, force := &m.beliefs[i], float32(p/(1-p)/m.course.positiveDays)
		*b = belief{susceptible: 1}
		for k := firstAge; k < width; k++ {
			b[k] = force
		}
		clear(b.ages()[:min(m.span, ages)])
		b.normalise()
	}
	if m.span == 0 {
		for i := range m.People {
			unknown(i)
		}
		return
	}
	old, immune := rowsOf(m.State.PerPerson), float32(math.Pow(1-m.Params["waning"], float64(m.span)))
	positives := parallel.Sum(m.People, 1, func(lo, hi int, total []float64) {
		for i := lo; i < hi; i++ {
			p, _ := old[i].positive(m.course, 0)
			total[0] += float64(p)
			m.beliefs[i].advance(&old[i], m.span, immune)
		}
	})[0]
	prevalence = logistic.Clamp(positives/float64(max(1, m.People-len(m.State.Joined))), prevalence, 0.5)
	for _, i := range m.State.Joined {
		unknown(int(i))
	}
}

func (m *model) shape() sdk.Shape {
	s := sdk.Shape{Mixture: make([]float32, profiles*m.People)}
	for k := range profile {
		s.Profiles = append(s.Profiles, profile[k][:]...)
	}
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for k, mass := range m.course.byProfile(&m.beliefs[i]) {
				s.Mixture[i*profiles+k] = mass / m.prior[i]
			}
		}
	})
	return s
}

const (
	// The surge has a gamma prior with mean 1, which weighs as much as pseudoCases observed cases.
	//refit:try 1.5 6
	pseudoCases = 3.0
	// fitSteps is the number of steps towards the best surge in each iteration of the decoder.
	// Each iteration goes on from the last one's surge, so the number changes only the speed.
	fitSteps = 3
)

// odds returns a person's prior odds if recent infections are surge times as many as forecast.
func (m *model) odds(i int, surge float64) float64 {
	p := float64(m.prior[i])
	if m.span == 0 && m.hasRisk(i) {
		surge = 1
	}
	return (p + (surge-1)*float64(m.recent[i])) / max(1-p, 1e-7)
}

// improve takes a fixed-point step towards the most likely surge, given each person's likelihood ratio:
// it multiplies the surge by (recent cases found + pseudoCases) / (recent cases expected + pseudoCases·surge).
func (m *model) improve(ratios []float64, surge float64) float64 {
	sums := parallel.Sum(m.People, 2, func(lo, hi int, sums []float64) {
		for i := lo; i < hi; i++ {
			if ratios[i] == 1 {
				continue // untested people would only slow the fit down
			}
			odds := m.odds(i, surge)
			moved := odds - m.odds(i, 0)
			sums[0] += moved * ratios[i] / (1 + odds*ratios[i])
			sums[1] += moved / (1 + odds)
		}
	})
	return surge * (sums[0] + pseudoCases) / (sums[1] + pseudoCases*surge)
}

func (m *model) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	ratios := make([]float64, m.People)
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			ratios[i] = logistic.Odds(in.LLR(i))
		}
	})
	surge := in.Previous("surge", 1)
	for range fitSteps {
		surge = m.improve(ratios, surge)
	}
	// xhat first holds what each person's own tests add to their probability.
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			odds := m.odds(i, surge)
			xhat[i] = float32(1/(1+odds) - 1/(1+odds*ratios[i]))
		}
	})
	if m.links == nil {
		m.links = m.newLinks()
	}
	news := m.links.tell(m.network, xhat)
	parallel.For(m.People, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			odds := m.odds(i, surge) * news[i].factor() * ratios[i]
			xhat[i] = float32(odds / (1 + odds))
		}
	})
	return append([]sdk.Fitted{{Name: "surge", Value: surge}}, m.learned.fitted()...)
}
