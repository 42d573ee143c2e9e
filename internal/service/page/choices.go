package page

import (
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Choices are what the page's forms offer.
type Choices struct {
	Denoisers []string       `json:"denoisers"`
	Decoders  []string       `json:"decoders"`
	Defaults  input.Settings `json:"defaults"`
	Options   []Option       `json:"options"`
}

// Option is a reading.Option.
type Option struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	Help  string `json:"help"`
	// Lasting says that it can be one of the cohort's conventions.
	Lasting bool `json:"lasting"`
}

// ReadChoices looks for denoisers, but starts none.
func ReadChoices(plugins host.Source) (Choices, error) {
	c := Choices{Decoders: decoder.Names(), Defaults: input.DefaultSettings()}
	for _, option := range reading.OptionList() {
		c.Options = append(c.Options, Option{option.Name, option.Value, option.Help, option.CanBeConvention()})
	}
	found, err := plugins.List()
	for _, exe := range found {
		c.Denoisers = append(c.Denoisers, exe.Name)
	}
	return c, err
}
