package input

// Auto stands for the decoder or the denoiser that suits a round's results.
const Auto = "auto"

// Resolved returns the settings with what Auto stands for, in a round that is
// decoded from Cts or one that is not. Parameters that only seir has choose seir.
func (s Settings) Resolved(cts bool) Settings {
	if s.Decoder == Auto {
		if s.Decoder = "gamp"; cts {
			s.Decoder = "levels"
		}
	}
	if s.Denoiser != Auto {
		return s
	}
	if s.Denoiser = "seir"; s.Decoder != "levels" {
		return s
	}
	for name := range s.Params {
		if name != "prevalence" && name != "waning" {
			return s
		}
	}
	s.Denoiser = "kinetics"
	return s
}
