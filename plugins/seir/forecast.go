package seir

import (
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/internal/maths/families"
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/maths/parallel"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// forecast is everybody's belief on the morning of the round, before the pools.
type forecast struct {
	*sdk.Round
	course   course
	learned  learned
	rates    [causes]float64
	hazard   []float64
	families families.Index
	beliefs  sdk.State
	// span is the number of days since the state, or 0 if there is none to go on.
	span int
	// unseen is for how many days a person could have caught an infection that
	// the forecast knows nothing of. It is at most the course.
	unseen []float32
	// caught is the part of a person's positive mass that each cause added
	// lately, and exposure is the cohort's exposure to each cause in that time.
	caught   [][causes]float32
	exposure [causes]float64
	// trace, if not nil, follows one person for Explain.
	trace *trace
}

func newForecast(r *sdk.Round, t *trace) *forecast {
	f := &forecast{
		Round: r, course: newCourse(r.Params), families: families.New(r.People, r.Family),
		caught: make([][causes]float32, r.People), trace: t,
	}
	f.learned = recall(r, len(f.course.hazard))
	f.hazard = f.learned.hazards(f.course.hazard, r.People)
	for c := range f.rates {
		f.rates[c] = f.learned.rate(c)
	}
	f.restore()
	first, days := f.span, r.Days
	if first == 0 && len(days) > 0 {
		first = days[0].Ago
	}
	f.weighContacts(first)
	spread := newTransmission(f)
	for ago := first; ago >= 1; ago-- {
		// Results that came too late for the last round count as of that round.
		var contacts sdk.Contacts
		for ; len(days) > 0 && days[0].Ago >= ago; days = days[1:] {
			f.observeTests(&days[0])
			if days[0].Ago == ago {
				contacts = days[0].Contacts
			}
		}
		spread.advance(ago, &contacts)
	}
	f.addRisks()
	return f
}

func (f *forecast) belief(i int) belief { return f.beliefs.Of(i) }

// restore copies the carried state. After a gap longer than the side
// information reaches, only immunity is left of it.
func (f *forecast) restore() {
	width := firstAge + len(f.hazard)
	f.beliefs = sdk.State{Width: width, PerPerson: make([]float32, width*f.People)}
	carried := f.State.Width > firstAge
	unseen := float32(f.course.days)
	if carried && f.Elapsed <= sdk.MaxDays {
		f.span, unseen = max(f.Elapsed, 1), 0
	}
	f.unseen = slices.Repeat([]float32{unseen}, f.People)
	immune := math.Pow(1-f.course.waning, float64(f.Elapsed))
	positives := parallel.Sum(f.People, 1, func(lo, hi int, total []float64) {
		for i := lo; i < hi; i++ {
			b := f.belief(i)
			switch {
			case f.span > 0:
				old := f.State.Of(i)
				for _, p := range old[copy(b, old):] {
					b[width-1] += p
				}
				total[0] += b.positive()
			case carried:
				b[recovered] = flush(immune * float64(1-f.State.Of(i)[susceptible]))
				b[susceptible] = 1 - b[recovered]
			default:
				b[susceptible] = 1
			}
		}
	})[0]
	f.trace.begin(f)
	// Newcomers are taken to be like the people they join.
	prevalence := logistic.Clamp(positives/float64(max(1, f.People-len(f.State.Joined))), f.Params["prevalence"], 0.5)
	for _, i := range f.State.Joined {
		b := f.belief(int(i))
		b[susceptible], b[recovered] = 1, 0
		f.unseen[i] = float32(f.course.days)
		if f.span > 0 && !f.hasRisk(int(i)) {
			f.infect(int(i), prevalence, f.course.days, background)
		}
	}
}

// weighContacts updates the mean weight of a contact, which is the unit that
// makes the contact rate independent of the user's units.
func (f *forecast) weighContacts(first int) {
	for _, day := range f.Days {
		if c := &day.Contacts; day.Ago <= first && weighted(c) {
			for k := range c.A {
				f.learned.weights.events += c.Weight(k)
			}
			f.learned.weights.exposure += float64(len(c.A))
		}
	}
}

func weighted(c *sdk.Contacts) bool { return c.Minutes != nil || c.Proximity != nil }

func (f *forecast) infect(i int, chance, days float64, why sdk.Reason) {
	f.trace.add(i, why, f.belief(i).infect(chance, days), days)
}

// window returns the days in which an unforeseen infection of i may have begun.
func (f *forecast) window(i int) float64 { return max(float64(f.unseen[i]), 1) }

func (f *forecast) observeTests(day *sdk.Day) {
	fp, fn := max(f.FalsePositive, 1e-6), max(f.FalseNegative, 1e-6)
	for _, i := range day.Negative {
		f.observeTest(int(i), fn/(1-fp), 0)
	}
	for _, i := range day.Positive {
		f.observeTest(int(i), (1-fn)/fp, day.Ago)
	}
}

// observeTest first allows for an unforeseen infection, so that a positive
// result is believed even of someone whom nothing pointed to.
func (f *forecast) observeTest(i int, ratio float64, positiveAgo int) {
	why := background
	if positiveAgo > 0 {
		why = sdk.Reason{Kind: "history", Text: "a positive individual result", Ago: positiveAgo}
	}
	f.infect(i, f.Params["prevalence"]*f.window(i)/f.course.days, f.window(i), why)
	f.unseen[i] = 0
	b := f.belief(i)
	b[recovered] += leastNegative
	factor := b.observe(ratio)
	for c := range f.caught[i] {
		f.caught[i][c] *= float32(factor)
	}
	f.trace.scale(i, factor)
}

func (f *forecast) hasRisk(i int) bool { return f.Risk != nil && f.Risk[i] >= 0 }

// addRisks counts a new or raised risk in full. A standing one adds only the
// infections that would keep an untested person near that risk.
func (f *forecast) addRisks() {
	for i := range f.People {
		b := f.belief(i)
		known := float64(b[knownRisk])
		b[knownRisk] = 0
		if !f.hasRisk(i) {
			continue
		}
		b[knownRisk] = f.Risk[i]
		risk := logistic.Clamp(float64(f.Risk[i]), 1e-6, 1-1e-6)
		standing := min(risk, known)
		chance := risk - standing + standing*min(float64(f.span)/f.course.days, 1)
		f.infect(i, chance, max(f.window(i), f.course.days/4), givenRisk)
	}
}
