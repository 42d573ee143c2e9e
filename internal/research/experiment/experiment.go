// Package experiment measures methods on outbreaks with a known truth. Every
// run goes through a real log, pipeline and denoiser process.
package experiment

import (
	"fmt"

	"github.com/gtpipe/gtpipe/internal/research/chart"
)

// Experiment tries every method on every outbreak, number of pools and variant.
type Experiment struct {
	Name, Summary string
	Defaults      Config
	// TakesStudies says that Config.Studies may stand in for simulated outbreaks.
	TakesStudies bool
	// ClosedLoop says that the pools are laid out and tested round by round,
	// instead of being those of the study.
	ClosedLoop bool

	variants func(Config) []Variant
	// varies heads the table's column of variants.
	varies  string
	figures func(*Result) []figure
	// paper is what the paper reports for this experiment.
	paper string
}

type figure struct {
	// suffix follows the name of the experiment in that of the file.
	suffix string
	chart.Figure
}

// Variant is what an experiment varies beside outbreak, pools and method.
type Variant struct {
	// Name is empty for the plain one.
	Name string `json:"variant"`

	// onAxis says that plots show the variant along an axis, not as a series.
	onAxis bool
	// unknown is the share of people without start-up results.
	unknown float64
	// siPeriod, unless 0, is the days of start-up results and of the SI period.
	siPeriod int
	// planned takes each round's pools from the planner, and not from a fixed
	// design. Either holds at most maxPoolSize people, unless that is 0.
	planned     bool
	maxPoolSize int
}

// All returns the experiments.
func All() []Experiment {
	baselines := []string{"bp+bernoulli", "coma", "dd", "lipo"}
	return []Experiment{
		{
			Name: "compare", Summary: "Compare methods on study folders or simulated outbreaks", TakesStudies: true,
			Defaults: defaults(Config{Denoisers: []string{"seir", "ct", "family"}, Baselines: baselines, Seeds: 5, Prevalences: []float64{0.0398}, Pools: []int{300}}),
			variants: plain, figures: compareFigures,
		},
		{
			Name: "roc", Summary: "ROC curves and best thresholds at the paper's prevalences and pools",
			Defaults: defaults(Config{
				Denoisers: []string{"seir", "ct", "family"}, Baselines: append([]string{"nbp"}, baselines...), Seeds: 1,
				Prevalences: []float64{0.0212, 0.0398, 0.0601, 0.0886}, Pools: []int{150, 300, 375},
			}),
			variants: plain, figures: rocFigures,
			paper: "The paper reports FPR and FNR below 0.05 for ct, except at 8.86% with 150 or 300 pools.",
		},
		{
			Name: "success", Summary: "Share of rounds without a mistake, for 500 people",
			Defaults: defaults(Config{
				Denoisers: []string{"seir", "ct"}, Baselines: []string{"bpcg"}, Seeds: 5, People: 500, FalsePositive: 0.01, FalseNegative: 0.01,
				Prevalences: []float64{0.0109}, Pools: []int{50, 100, 150, 200, 250, 300, 350},
			}),
			variants: plain, figures: successFigures,
			paper: "The paper reports a success probability of 0.702 for ct with 50 pools for 500 people at 1.09%, and more success than BPCG below 325 pools.",
		},
		{
			Name: "startup", Summary: "Total error when part of the start-up status is unknown",
			Defaults: defaults(Config{Denoisers: []string{"seir", "ct"}, Seeds: 4, Prevalences: []float64{0.072}, Pools: []int{375}}),
			variants: unknownShares, varies: "unknown", figures: startupFigures,
			paper: "The paper reports total errors of 0.038, 0.039, 0.046, 0.148 and 0.407 for ct at 7.2%.",
		},
		{
			Name: "si-period", Summary: "Success probability with SI periods of 4, 8 and 12 days",
			Defaults: defaults(Config{Denoisers: []string{"ct"}, Seeds: 3, Prevalences: []float64{0.0212}, Pools: []int{100, 200, 300, 400}}),
			variants: siPeriods, varies: "SI period", figures: successFigures,
			paper: "The paper reports that success rises by 0.01 from 4 to 8 days and by 0.005 to 12, with 100 pools at 2.12%.",
		},
		{
			Name: "planning", Summary: "Fixed against planned pools, in a closed loop", TakesStudies: true, ClosedLoop: true,
			Defaults: defaults(Config{Denoisers: []string{"seir"}, Seeds: 3, Prevalences: []float64{0.0601}, Pools: []int{50, 75, 150, 225, 300}, MaxPoolSizes: []int{0}}),
			variants: designs, varies: "design", figures: planningFigures,
		},
	}
}

func plain(Config) []Variant { return []Variant{{}} }

func unknownShares(Config) (all []Variant) {
	for _, share := range []float64{0, 0.1, 0.5, 0.75, 1} {
		all = append(all, Variant{Name: percent(share), onAxis: true, unknown: share})
	}
	return all
}

func siPeriods(Config) (all []Variant) {
	for _, days := range []int{4, 8, 12} {
		all = append(all, Variant{Name: fmt.Sprintf("%d days", days), siPeriod: days})
	}
	return all
}

func designs(c Config) (all []Variant) {
	for _, size := range c.MaxPoolSizes {
		limit := ""
		if size > 0 {
			limit = fmt.Sprintf(", at most %d", size)
		}
		all = append(all, Variant{Name: "fixed" + limit, maxPoolSize: size}, Variant{Name: "planned" + limit, planned: true, maxPoolSize: size})
	}
	return all
}

func percent(share float64) string { return fmt.Sprintf("%.4g%%", 100*share) }
