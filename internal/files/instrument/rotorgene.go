package instrument

import "regexp"

// rotorGene numbers its tubes, and writes a block for each channel and page
// under a title such as "Quantitative analysis of Cycling A.Green (N1)".
var rotorGene = &Instrument{
	Name: "Rotor-Gene", Signs: []string{"no name type ct"}, EmptyCt: true,
	Columns: map[string]string{"well": "no", "sample": "name", "task": "type"},
	Channel: regexp.MustCompile(`Cycling [A-Z]\.([^(]+)(?:\((?:Page \d+|(.*))\))?`),
}
