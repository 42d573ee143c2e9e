package sdk_test

import (
	"fmt"
	"log"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// A denoiser in one function. Its main would call sdk.Serve(d).
func ExampleSimple() {
	d := sdk.Denoiser{
		Name: "flat", Version: "1",
		Params: []sdk.Param{{Name: "prevalence", Default: 0.02, Min: 0.0001, Max: 0.5}},
		Open: sdk.Simple(func(r *sdk.Round, in sdk.Pseudodata, xhat []float32) {
			for i := range xhat {
				xhat[i] = in.Posterior(i, r.Params["prevalence"])
			}
		}),
	}

	// A test needs no process: it can open a round itself.
	model, err := d.Open(&sdk.Round{People: 3, Params: sdk.Params{"prevalence": 0.1}})
	if err != nil {
		log.Fatal(err)
	}
	xhat := make([]float32, 3)
	model.Denoise(sdk.Pseudodata{V: []float32{0, 0.5, 1}, Delta: []float32{0.25, 0.25, 0.25}}, xhat)
	fmt.Printf("%.3f\n%.3f\n", model.Prior, xhat)
	// Output:
	// [0.100 0.100 0.100]
	// [0.015 0.100 0.451]
}

// A denoiser that carries state: yesterday's x̂ makes today's prior.
func ExampleModel() {
	d := sdk.Denoiser{Name: "memory", Version: "1", StateFormat: "1"}
	d.Open = func(r *sdk.Round) (*sdk.Model, error) {
		prior := make([]float32, r.People)
		for i := range prior {
			prior[i] = 0.02
			// The first round has no state, and the state of a newcomer is 0.
			if r.Elapsed > 0 {
				prior[i] += 0.8 * r.State.Of(i)[0]
			}
		}
		model := &sdk.Model{Prior: prior}
		model.Denoise = func(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
			for i := range xhat {
				xhat[i] = in.Posterior(i, float64(prior[i]))
			}
			return nil
		}
		model.Finish = func(in sdk.Pseudodata) sdk.Outcome {
			xhat := make([]float32, r.People)
			model.Denoise(in, xhat)
			return sdk.Outcome{State: sdk.State{Width: 1, PerPerson: xhat}}
		}
		return model, nil
	}

	monday, _ := d.Open(&sdk.Round{People: 2})
	kept := monday.Finish(sdk.Pseudodata{V: []float32{0, 1}, Delta: []float32{0.02, 0.02}})
	tuesday, _ := d.Open(&sdk.Round{People: 2, Elapsed: 1, State: kept.State})
	fmt.Printf("%.2f\n", tuesday.Prior)
	// Output: [0.02 0.82]
}
