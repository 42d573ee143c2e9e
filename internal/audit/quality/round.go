package quality

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// Round is the quality of one round. A figure that is not known is nil, and never 0.
type Round struct {
	Date  input.Day           `json:"date"`
	Pools cohort.ResultCounts `json:"pools"`
	// PositiveShare is the share of positives among the valid results.
	PositiveShare *float64 `json:"positive_share,omitempty"`
	// Decoder and DecoderVersion are empty while the round has no decision.
	Decoder        string `json:"decoder,omitempty"`
	DecoderVersion string `json:"decoder_version,omitempty"`
	Assay          *Assay `json:"assay,omitempty"`
	Bench          *Bench `json:"bench,omitempty"`
}

// Assay is what the rounds up to and including one round have shown of the assay. Both figures are in cycles.
type Assay struct {
	// Scatter is the standard deviation of the Ct of a well with many copies.
	Scatter float64 `json:"ct_scatter"`
	// DetectionLimit is the Ct of a well with one copy.
	DetectionLimit float64 `json:"detection_limit"`
}

// Bench is what a decoder with mishaps in its model says of a round.
type Bench struct {
	// Background is the share of clean wells that amplified late.
	Background float64 `json:"background"`
	Rates      []Rate  `json:"rates"`
	// Mishaps are the likely mishaps, the most probable first.
	Mishaps []Mishap `json:"mishaps"`
}

// Rate is how often one kind of mishap happens.
type Rate struct {
	Kind string `json:"kind"`
	// Per names a chance for the mishap to show: a "transfer" of a sample with virus, or a "well".
	Per string `json:"per"`
	// Events is the expected number of such mishaps in the round, and Chances the number of chances.
	Events  float64 `json:"events"`
	Chances float64 `json:"chances"`
	// Running is the decoder's estimate of the rate, from this round and, faded, the rounds before. It is nil until there has been a chance.
	Running *float64 `json:"running_rate,omitempty"`
}

// Mishap is one thing that may have gone wrong at the bench. The fields are those of eventlog.Mishap.
type Mishap struct {
	Kind        string  `json:"kind"`
	Probability float32 `json:"probability"`
	Pool        string  `json:"pool"`
	OtherPool   string  `json:"other_pool,omitempty"`
	Person      string  `json:"person,omitempty"`
	// Text says what happened, in a technician's words.
	Text string `json:"text"`
}

// likelyMishap is the probability from which a mishap is named. The rates count the less probable mishaps too.
const likelyMishap = 0.25

func readRound(view eventlog.View, date input.Day) (Round, error) {
	counts, err := cohort.CountResults(view, date)
	if err != nil {
		return Round{}, err
	}
	r := Round{Date: date, Pools: counts, PositiveShare: ratio(float64(counts.Positive), float64(counts.Positive+counts.Negative))}
	outcome := cohort.Outcome(view, date)
	if outcome.Type != eventlog.TypeDecision {
		return r, nil
	}
	findings, err := cohort.Findings(view, outcome.Seq)
	if err != nil {
		return Round{}, err
	}
	r.Decoder, r.DecoderVersion = findings.GetProvenance().GetDecoder(), findings.GetProvenance().GetDecoderVersion()
	if findings.GetLoads() == nil {
		return r, nil
	}
	settings, _, err := cohort.Settings(view.At(outcome.AsOf), date)
	if err != nil {
		return Round{}, err
	}
	settings.Decoder = r.Decoder
	spec := round.Spec{Date: date, Settings: settings, DecoderVersion: r.DecoderVersion}
	channel := spec.ChannelAfter(findings)
	r.Assay = &Assay{Scatter: channel.Scatter(), DetectionLimit: settings.OrDefaults().DetectionLimit + channel.Later()}
	r.Bench = benchOf(findings.GetLoads(), channel.Assay().Failure)
	return r, nil
}

// benchOf returns nil for a decoder that has no mishaps in its model. failure is the rate at which the assay is said to fail.
func benchOf(loads *eventlog.Loads, failure float64) *Bench {
	if len(loads.GetRates()) == 0 {
		return nil
	}
	bench := &Bench{Background: loads.GetBackground(), Mishaps: []Mishap{}}
	for _, rate := range loads.GetRates() {
		shown := Rate{Kind: rate.GetKind(), Per: "well", Events: rate.GetEvents(), Chances: rate.GetChances()}
		kind, known := levels.LearnedKind(rate.GetKind())
		if kind == levels.Lost || kind == levels.Misplaced {
			shown.Per = "transfer"
		}
		if known && rate.GetTotalChances() > 0 {
			shown.Running = new(levels.Tally{Events: rate.GetTotalEvents(), Chances: rate.GetTotalChances()}.Rate(kind, failure))
		}
		bench.Rates = append(bench.Rates, shown)
	}
	for _, m := range loads.GetMishaps() {
		if m.GetProbability() >= likelyMishap {
			bench.Mishaps = append(bench.Mishaps, Mishap{
				Kind: m.GetKind(), Probability: m.GetProbability(), Pool: m.GetPool(), OtherPool: m.GetOtherPool(), Person: m.GetPerson(),
				Text: cohort.DescribeMishap(m),
			})
		}
	}
	return bench
}

// ratio returns nil if whole is 0.
func ratio(part, whole float64) *float64 {
	if whole <= 0 {
		return nil
	}
	return new(part / whole)
}

// MishapKinds returns the kinds of mishap for which some round has a rate, in the decoder's order.
func (r *Report) MishapKinds() []string {
	var kinds []string
	for _, round := range r.Rounds {
		if round.Bench == nil {
			continue
		}
		for _, rate := range round.Bench.Rates {
			if !slices.Contains(kinds, rate.Kind) {
				kinds = append(kinds, rate.Kind)
			}
		}
	}
	return kinds
}

// Rate returns the round's rate of a kind of mishap, or nil.
func (r Round) Rate(kind string) *Rate {
	if r.Bench == nil {
		return nil
	}
	at := slices.IndexFunc(r.Bench.Rates, func(rate Rate) bool { return rate.Kind == kind })
	if at < 0 {
		return nil
	}
	return &r.Bench.Rates[at]
}
