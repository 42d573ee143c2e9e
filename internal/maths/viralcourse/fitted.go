package viralcourse

// Fitted is the course of the denoiser kinetics2, and of plans on a budget. `go run ./internal/research/fitcourse`
// fitted the course to daily swabs: 162 infections of Singanayagam et al. 2021, nasal and saliva swabs of 60
// of Ke et al. 2022, and 168 of Kissler et al., "Viral kinetics of sequential SARS-CoV-2 infections".
// The days before the peak rest on the last study alone.
var Fitted = Course{
	{Virus: 0.47, Ct: 36.75, SD: 8},    // day 1
	{Virus: 0.82, Ct: 31.25, SD: 6},    // day 2
	{Virus: 0.93, Ct: 27, SD: 5},       // day 3
	{Virus: 0.98, Ct: 24.75, SD: 5},    // day 4
	{Virus: 1.00, Ct: 21.5, SD: 5},     // day 5
	{Virus: 0.98, Ct: 25, SD: 5},       // day 6
	{Virus: 0.95, Ct: 27.25, SD: 4.75}, // day 7
	{Virus: 0.92, Ct: 28.75, SD: 4.25}, // day 8
	{Virus: 0.86, Ct: 30.75, SD: 4.5},  // day 9
	{Virus: 0.78, Ct: 31, SD: 4.5},     // day 10
	{Virus: 0.65, Ct: 33.25, SD: 5.25}, // day 11
	{Virus: 0.53, Ct: 34, SD: 5.25},    // day 12
	{Virus: 0.44, Ct: 34.75, SD: 5},    // day 13
	{Virus: 0.42, Ct: 35.25, SD: 4.75}, // day 14
	{Virus: 0.34, Ct: 35.5, SD: 4.5},   // day 15
	{Virus: 0.28, Ct: 36.75, SD: 5},    // day 16
	{Virus: 0.26, Ct: 36.75, SD: 4.75}, // day 17
	{Virus: 0.19, Ct: 37.75, SD: 5},    // day 18
	{Virus: 0.11, Ct: 36.75, SD: 4},    // day 19
	{Virus: 0.07, Ct: 36.75, SD: 4},    // day 20
	{Virus: 0.02, Ct: 37, SD: 4},       // day 21
	{Virus: 0.08, Ct: 37, SD: 4},       // day 22
}

// Infectious is the share of an infection's onward infections that happen at each age. Its mean of 5.4 days
// and deviation of 2.0 are near the 5.5 and 2.1 of the generation time in OpenABM-Covid19 (Hinch et al. 2021).
// Released logs replay with these shares, so they cannot change.
var Infectious = [...]float32{0, 0.05, 0.13, 0.19, 0.2, 0.16, 0.11, 0.08, 0.05, 0.03}
