package instrument

import "regexp"

// rotorGene numbers its tubes, and writes a block for each channel and page
// under a title such as "Quantitative analysis of Cycling A.Green (N1)".
var rotorGene = &Instrument{
	Name: "Rotor-Gene", Signs: []string{"no name type ct"}, EmptyCt: true,
	Columns: map[string]string{"well": "no", "sample": "name", "task": "type"},
	Own:     "colour given-conc(copies) calc-conc(copies) %var rep-ct rep-ct(95%ci) rep-calc-conc rep-calc-conc(95%ci)",
	Channel: regexp.MustCompile(`Cycling [A-Z]\.([^(]+)(?:\((?:Page \d+|(.*))\))?`),
}
