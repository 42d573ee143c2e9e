package experiment

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/warning"
)

// Result is what an experiment measured.
type Result struct {
	Experiment string     `json:"experiment"`
	Config     Config     `json:"config"`
	Denoisers  []Denoiser `json:"denoisers"`
	Rows       []*Row     `json:"rows"`
	// Notes say how to read the rows, and the warnings in List say why the rows may mislead.
	Notes []string `json:"notes"`
	warning.List

	of Experiment
}

// Condition is all that the runs of a row have in common.
type Condition struct {
	// Outbreak is a study's name, or the prevalence asked of the simulator.
	Outbreak string `json:"outbreak"`
	Pools    int    `json:"pools"`
	Variant
	Method string `json:"method"`

	method method
	// prevalence is that asked of the simulator, or 0 for a study.
	prevalence float64
}

func (c Condition) String() string {
	return joined(c.Method+" on "+c.Outbreak, fmt.Sprintf("%d pools", c.Pools), c.Name)
}

// joined lists the parts that are not empty.
func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

// Row holds a run for each seed, and their means.
type Row struct {
	Condition
	Scores map[Metric]score.Estimate `json:"scores"`
	Runs   []Run                     `json:"runs"`
}

func (r *Row) summarise() {
	r.Scores = map[Metric]score.Estimate{}
	for _, m := range metrics {
		values := make([]score.Rate, len(r.Runs))
		for k, run := range r.Runs {
			values[k] = run.Scores[m.name]
		}
		r.Scores[m.name] = score.MeanOf(values)
	}
}

func (r *Result) annotate() {
	c := r.Config
	r.Notes = []string{"Total error, FPR, FNR and success are at the best single threshold, which takes the truth to find. " +
		"Right (of positive calls) and missed (infected person-days called negative) are at the default thresholds."}
	if c.Seeds > 1 {
		r.Notes = append(r.Notes, fmt.Sprintf("Figures are means over %d seeds; ± is half of the 95%% interval.", c.Seeds))
	} else if len(c.Studies) > 0 && !r.of.ClosedLoop {
		r.Notes = append(r.Notes, "A study's own pools and results are decoded once, whatever the seeds.")
	}
	for _, s := range c.Studies {
		if s.HasCts() {
			r.Notes = append(r.Notes, r.noteOnCts(s))
		}
	}
	if r.usesLipo() {
		r.Notes = append(r.Notes, fmt.Sprintf("lipo is slow, so it decodes at most %d evenly spaced rounds of each run; see --lipo-rounds.", c.LipoRounds))
	}
	for _, d := range r.Denoisers {
		if _, declared := d.Params[siPeriodParam]; !declared && r.Rows[0].siPeriod > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("%s has no parameter %s, so only its days of start-up results vary.", d.Name, siPeriodParam))
		}
	}
	if r.of.paper != "" {
		r.Notes = append(r.Notes, r.of.paper)
	}
	r.List = warning.NewList()
	for _, row := range r.Rows {
		for _, w := range row.warnings() {
			w.Text = row.Outbreak + ": " + w.Text
			if !slices.Contains(r.Warnings, w.Text) {
				r.Warn(w)
			}
		}
	}
}

// noteOnCts says what became of the Cts of a study.
func (r *Result) noteOnCts(s *Study) string {
	switch {
	case r.usesCts(s):
		return fmt.Sprintf("%s has Cts, which only the decoder %s reads. Every sample with virus counts as infected, however weak.", s.Name, ctDecoder)
	case r.Config.Longest != 0:
		return fmt.Sprintf("%s has Cts, but --infection-days redraws the truth without loads, so its pools read only positive or negative.", s.Name)
	}
	return fmt.Sprintf("%s has Cts, but no truth.csv with a ct in every row, so its pools read only positive or negative.", s.Name)
}

func (r *Result) usesLipo() bool {
	return slices.ContainsFunc(r.Rows, func(row *Row) bool { return row.method == lipo })
}

func (r *Row) warnings() (all []warning.Warning) {
	for _, run := range r.Runs {
		all = append(all, run.warnings...)
	}
	// The few rounds that lipo decodes say little about the whole outbreak.
	if got, want := float64(r.Scores[Prevalence].Mean), r.prevalence; want > 0 && r.method != lipo && math.Abs(got-want) > want/10 {
		all = append(all, warning.New(warning.OffTargetOutbreak, warning.Subjects{},
			"the simulated outbreaks have %s positive; try other --people or --days", percent(got)))
	}
	return all
}
