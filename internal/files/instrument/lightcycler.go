package instrument

import "regexp"

// lightCycler is the 480, which names its filter above the header, and the 96.
var lightCycler = &Instrument{
	Name: "LightCycler", Signs: []string{"pos cp", "gene-name"}, EmptyCt: true,
	Own:     "concentration standard",
	Channel: regexp.MustCompile(`Selected Filter:\s*(.+?)(?:\s*\(\d+-\d+\))?$`),
}
