package simulate

import "math"

// The paper's disease.
const (
	baseRate        = 1.62755e-10 // λ₀, per unit of load, proximity and duration
	maxLoad         = 32768
	strayChance     = 2e-4 // per susceptible person and day
	firstCasesShare = 0.003
	paperLength     = 14
	firstInfectious = 3
	lastInfectious  = 7
)

// infection makes a person positive on days day+1 to day+length.
type infection struct {
	person      uint32
	day, length int32
	load        float32
}

// epidemic spreads a disease through a population. Its days count from the
// first cases, who are infected on day 0.
type epidemic struct {
	*population
	config Config
	stray  float64
	// People are infectious from first to last days after their infection.
	first, last int

	// infections is in order of day.
	infections []infection
	// susceptibleFrom is the first day on which each person can be infected.
	susceptibleFrom []int32
	// shedding is each person's load while infectious today, and otherwise 0.
	shedding []float32
	// visited is the last day on which each family's contacts were drawn.
	visited []int32
	// rng serves whatever is being drawn; course serves infect, which interrupts that.
	rng, course stream
}

// spread runs an epidemic from day 0 until just before end, with the
// configured import on importDay unless that is negative.
func spread(p *population, c Config, stray float64, end, importDay int) []infection {
	scale := float64(c.Shortest+c.Longest) / 2 / paperLength
	e := &epidemic{
		population: p, config: c, stray: stray,
		first: max(1, int(math.Round(firstInfectious*scale))), last: max(1, int(math.Round(lastInfectious*scale))),
		susceptibleFrom: make([]int32, c.People), shedding: make([]float32, c.People), visited: make([]int32, p.families()),
		rng: newStream(p.seed), course: newStream(p.seed),
	}
	e.bringIn(0, max(1, int(math.Round(firstCasesShare*float64(c.People)))))
	oldest := 0
	for day := 1; day < end; day++ {
		for oldest < len(e.infections) && int(e.infections[oldest].day) < day-e.last {
			oldest++
		}
		e.transmit(day, e.infections[oldest:])
		e.infectStrays(day)
		if day == importDay {
			e.bringIn(day, c.ImportCases)
		}
	}
	return e.infections
}

// transmit plays out a day's contacts. Only families with someone infectious
// need theirs drawn, so a day costs what the outbreak's size does.
func (e *epidemic) transmit(day int, recent []infection) {
	for _, in := range recent {
		if age := day - int(in.day); age >= e.first && age <= int(in.length) {
			e.shedding[in.person] = in.load
		}
	}
	meet := func(c contact) {
		e.expose(day, c.a, c.b, c)
		e.expose(day, c.b, c.a, c)
	}
	for _, in := range recent {
		if f := e.family[in.person]; e.shedding[in.person] > 0 && e.visited[f] != int32(day) {
			e.visited[f] = int32(day)
			e.meetAtHome(e.rng, day, int(f), meet)
		}
	}
	e.meetOutside(e.rng, day, meet)
	for _, in := range recent {
		e.shedding[in.person] = 0
	}
}

func (e *epidemic) expose(day int, from, to uint32, c contact) {
	load := float64(e.shedding[from])
	if load > 0 && e.susceptible(to, day) && c.luck < -math.Expm1(-baseRate*load*float64(c.minutes)*float64(c.proximity)) {
		e.infect(to, day)
	}
}

// infectStrays jumps from one unlucky person to the next by geometric gaps.
func (e *epidemic) infectStrays(day int) {
	e.rng.at(forStrays, day, 0)
	rate := -math.Log1p(-e.stray)
	for next := 0.0; ; next++ {
		if next += math.Floor(e.rng.ExpFloat64() / rate); next >= float64(e.config.People) {
			return
		}
		if e.susceptible(uint32(next), day) {
			e.infect(uint32(next), day)
		}
	}
}

// bringIn infects random susceptible people: all of them, if there are too few.
func (e *epidemic) bringIn(day, cases int) {
	for _, person := range e.rng.at(forImport, day, 0).Perm(e.config.People) {
		if cases > 0 && e.susceptible(uint32(person), day) {
			e.infect(uint32(person), day)
			cases--
		}
	}
}

func (e *epidemic) susceptible(person uint32, day int) bool {
	return int(e.susceptibleFrom[person]) <= day
}

func (e *epidemic) infect(person uint32, day int) {
	c, rng := e.config, e.course.at(forCourse, day, uint64(person))
	load := 1 + rng.IntN(maxLoad)
	length := c.Shortest + rng.IntN(c.Longest-c.Shortest+1)
	e.infections = append(e.infections, infection{person: person, day: int32(day), length: int32(length), load: float32(load)})
	e.susceptibleFrom[person] = math.MaxInt32
	if c.Immunity > 0 {
		e.susceptibleFrom[person] = int32(day + length + 1 + int(math.Round(c.Immunity*rng.ExpFloat64())))
	}
}

// positives returns the number of people positive on each day before end.
func positives(infections []infection, end int) []int {
	count := make([]int, end+1)
	for _, in := range infections {
		count[min(int(in.day)+1, end)]++
		count[min(int(in.day+in.length)+1, end)]--
	}
	for day := 1; day < end; day++ {
		count[day] += count[day-1]
	}
	return count[:end]
}
