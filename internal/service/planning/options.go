// Package planning holds what the command line and the daemon share when they plan a
// round: the options that a user can give, and the places of the samples on the bench.
package planning

//go:generate go test -run TestGeneratedFilesAreCurrent -update

import (
	"strings"

	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
)

// Options is what a user asks of a plan, and of the files for the bench.
type Options struct {
	planner.Request
	Bench worklist.Bench
	// Part is the number of the worklist to give, from 1, if the plates need several.
	Part int
}

// NewOptions returns the options of a user who gives none.
func NewOptions() *Options { return &Options{Request: planner.Request{Seed: 1}} }

// Table declares every option, bound to the fields of o.
//
// The flags of gtpipe design and the query parameters of the routes are made from this
// table at run time. The entries in openapi.yaml and the page's plan-options.js are made
// from it by go generate, and a test fails if they are out of date.
func (o *Options) Table() []Option {
	return []Option{
		{
			Name: "max-pool-size", Count: &o.MaxPoolSize,
			Help: "most `samples` in one pool (default the log's setting)",
			Page: Field{Label: "Most samples in a pool", Setting: "max_pool_size"},
		},
		{
			Name: "max-pools-per-person", Count: &o.MaxPoolsPerPerson,
			Help: "most `pools` that one sample goes into (default the log's setting, or as suits)",
			Page: Field{Label: "Most pools for a sample", Setting: "max_pools_per_person"},
		},
		{
			Name: "pools", Count: &o.Pools, FirstStageOnly: true,
			Help: "`number` of pools; a plan from a log has the advised number by default",
			Page: Field{Label: "Number of pools"},
		},
		{
			Name: "then", Choice: &o.Then, NeedsLog: true, FirstStageOnly: true,
			Help: "what can follow the round",
			Page: Field{
				Label: "What can follow", Hint: "For those whom the pools leave in doubt.",
				ChoiceLabels: map[string]string{"retests": "Individual retests", "follow-up": "Follow-up pools", "nothing": "Nothing"},
			},
		},
		{
			Name: FollowUp, Switch: &o.FollowUp, NeedsLog: true,
			Help: "plan more pools for a round that is decoded",
		},
		{
			Name: "invited", Switch: &o.Invited, NeedsLog: true, FirstStageOnly: true,
			Help: "pool the people of the date's invitation, and do not choose again",
		},
		{
			Name: "seed", Seed: &o.Seed,
			Help: "seed of the random choices",
		},
		{
			Name: "plate", Choice: &o.Bench.Size, ForBench: true,
			Help: "wells on a plate (default 96, or 384 for an Echo)",
		},
		{
			Name: "robot", Choice: &o.Bench.Form, ForBench: true,
			Help: "form of the worklist",
			Page: Field{
				Label:        "Robot",
				ChoiceLabels: map[string]string{"plain": "No robot", "opentrons": "Opentrons", "echo": "Echo", "tecan": "Tecan"},
			},
		},
		{
			Name: "volume", Amount: o.Bench.SetVolume, ForBench: true,
			Help: "`µL` of each transfer (default 50, or 1 for an Echo, or less if the wells would overflow)",
			Page: Field{Label: "Microlitres of each transfer", Hint: "µL a transfer"},
		},
		{
			Name: "capacity", Amount: o.Bench.SetCapacity, ForBench: true,
			Help: "`µL` that a pool's well holds (default 2000 on a plate of 96, and 100 on 384)",
		},
		{
			// The command writes every part, each to a file of its own.
			Name: "part", Count: &o.Part, ForBench: true, RouteOnly: true,
			Help: "which worklist to give, from 1, if the plates do not fit one deck",
		},
	}
}

// FollowUp is the name of the option that asks for follow-up pools. It excludes the options marked FirstStageOnly.
const FollowUp = "follow-up"

// Option is one choice that a user has when asking for a plan.
type Option struct {
	// Name is the name of the flag, and of the query parameter.
	Name string
	// Help describes the option. A word in back quotes stands for the value in the command's help.
	Help string

	// Exactly one of the next five fields is set. The field gives the option's type, and receives the option's value.
	Count  *int
	Seed   *uint64
	Switch *bool
	Choice Choice
	Amount func(text string) error

	// ForBench says that the option shapes the worklist and the plate map, and not the pools.
	ForBench bool
	// NeedsLog says that the option does not apply to a fixed design.
	NeedsLog bool
	// FirstStageOnly says that the option does not apply to follow-up pools.
	FirstStageOnly bool
	// RouteOnly says that the command has no flag for the option.
	RouteOnly bool

	// Page is the zero Field if the page does not ask for the option.
	Page Field
}

// Choice is a value that is one of a few words. A Choice is also a pflag.Value.
type Choice interface {
	String() string
	Set(word string) error
	// Type lists the words, as in "96|384".
	Type() string
}

// Field says how the page asks for an option.
type Field struct {
	Label string `json:"label,omitempty"`
	Hint  string `json:"hint,omitempty"`
	// Setting is the JSON name of the cohort's setting that holds the option's default.
	Setting string `json:"setting,omitempty"`
	// ChoiceLabels gives the page's words for each word of a Choice.
	ChoiceLabels map[string]string `json:"choiceLabels,omitempty"`
}

// Choices returns the words that the option can be, or nil if the option is no Choice.
func (o Option) Choices() []string {
	if o.Choice == nil {
		return nil
	}
	return strings.Split(o.Choice.Type(), "|")
}

// Names returns the names of all options.
func Names() []string { return names(func(Option) bool { return true }) }

// BenchNames returns the names of the options for the worklist and the plate map.
func BenchNames() []string { return names(func(o Option) bool { return o.ForBench }) }

func names(wanted func(Option) bool) []string {
	var found []string
	for _, option := range NewOptions().Table() {
		if wanted(option) {
			found = append(found, option.Name)
		}
	}
	return found
}
