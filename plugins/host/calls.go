package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Description is what a denoiser says of itself under some parameters.
type Description struct {
	Name, Version, Summary string
	Declared               []sdk.Param
	// Params has a value for every declared parameter.
	Params      sdk.Params
	Uses        sdk.Uses
	ContactDays int
	StateFormat string
}

// Describe asks the denoiser what it is, and checks the given parameters
// against those that it declares.
func (p *Process) Describe(ctx context.Context, given sdk.Params) (Description, error) {
	resp, err := call(ctx, p, "Describe", p.rpc.Describe, &protocol.DescribeRequest{})
	if err != nil {
		return Description{}, err
	}
	var d Description
	for _, q := range resp.GetParams() {
		d.Declared = append(d.Declared, sdk.Param{Name: q.GetName(), Help: q.GetHelp(), Default: q.GetDefault(), Min: q.GetMin(), Max: q.GetMax(), Whole: q.GetWhole()})
	}
	d.Params, err = sdk.Resolve(d.Declared, given)
	if err != nil {
		return d, failure(p.exe.Name, "cannot run: %v", err)
	}
	if len(given) > 0 {
		resp, err = call(ctx, p, "Describe", p.rpc.Describe, &protocol.DescribeRequest{Params: d.Params})
		if err != nil {
			return d, err
		}
	}
	d.Name, d.Version, d.Summary, d.StateFormat = resp.GetName(), resp.GetVersion(), resp.GetSummary(), resp.GetStateFormat()
	d.Uses = sdk.Uses{
		Families: resp.GetUsesFamilies(), Risk: resp.GetUsesRisk(), Contacts: resp.GetUsesContacts(), Tests: resp.GetUsesTests(),
		Levels: resp.GetUsesLevels(), Groups: resp.GetUsesGroups(), AtHome: resp.GetUsesAtHome(),
		HomeTests: resp.GetUsesHomeTests(), Everyone: resp.GetUsesEveryone(),
	}
	d.ContactDays = int(min(resp.GetContactDays(), sdk.MaxDays))
	return d, nil
}

// Open starts a round and returns each person's prior.
func (p *Process) Open(ctx context.Context, round *sdk.Round) ([]float32, error) {
	p.people, p.shape = round.People, sdk.Shape{}
	resp, err := call(ctx, p, "Open", p.rpc.Open, openRequest(round))
	if err != nil {
		return nil, err
	}
	p.shape, err = shapeOf(resp, p.people)
	if err != nil {
		return nil, failure(p.exe.Name, "returned a shape over levels %v", err)
	}
	return p.probabilities("prior", resp.GetPrior())
}

// Shape returns the open round's prior over levels, which is empty if the denoiser gave none.
func (p *Process) Shape() sdk.Shape { return p.shape }

func shapeOf(resp *protocol.OpenResponse, people int) (sdk.Shape, error) {
	profiles, errProfiles := protocol.Unpack[float32](resp.GetProfiles())
	mixture, errMixture := protocol.Unpack[float32](resp.GetMixture())
	n := len(profiles) / sdk.Levels
	if errProfiles != nil || errMixture != nil || len(profiles) != n*sdk.Levels || n > sdk.Levels || len(mixture) != n*people {
		return sdk.Shape{}, fmt.Errorf("of the wrong length: %d values of profiles, which must be %d for each of at most %d, and %d weights for %d people",
			len(profiles), sdk.Levels, sdk.Levels, len(mixture), people)
	}
	return sdk.Shape{Profiles: profiles, Mixture: mixture}, cmp.Or(distributions("profile", profiles, sdk.Levels), distributions("the mixture of person", mixture, n))
}

// distributions checks that each run of so many values is one.
func distributions(what string, values []float32, width int) error {
	for at := 0; at < len(values); at += width {
		sum, least := float32(0), float32(0)
		for _, x := range values[at:][:width] {
			sum, least = sum+x, min(least, x)
		}
		if !(sum > 0.999 && sum < 1.001 && least == 0) {
			return fmt.Errorf("in which %s %d is %v; the values must be at least 0 and add up to 1", what, at/width, values[at:][:width])
		}
	}
	return nil
}

// Denoise returns x̂ and the fitted parameters for the open round.
func (p *Process) Denoise(ctx context.Context, in sdk.Pseudodata) ([]float32, []sdk.Fitted, error) {
	resp, err := call(ctx, p, "Denoise", p.rpc.Denoise, pseudodata(in))
	if err != nil {
		return nil, nil, err
	}
	var fitted []sdk.Fitted
	for _, f := range resp.GetFitted() {
		if !finite(f.GetValue()) {
			return nil, nil, failure(p.exe.Name, "returned %v for its parameter %q; it must be finite", f.GetValue(), f.GetName())
		}
		fitted = append(fitted, sdk.Fitted{Name: f.GetName(), Value: f.GetValue()})
	}
	xhat, err := p.probabilities("x̂", resp.GetXhat())
	return xhat, fitted, err
}

// Finish returns the state to carry from the open round, and any warnings.
func (p *Process) Finish(ctx context.Context, in sdk.Pseudodata) (sdk.Outcome, error) {
	resp, err := call(ctx, p, "Finish", p.rpc.Finish, pseudodata(in))
	if errors.Is(err, errUnimplemented) {
		return sdk.Outcome{}, nil
	} else if err != nil {
		return sdk.Outcome{}, err
	}
	state, err := stateOf(resp.GetState(), p.people)
	if err != nil {
		return sdk.Outcome{}, failure(p.exe.Name, "returned a state that %v", err)
	}
	return sdk.Outcome{State: state, Warnings: resp.GetWarnings()}, nil
}

// Explain returns the parts of a person's prior in the open round, or none
// when the denoiser cannot say.
func (p *Process) Explain(ctx context.Context, person int) ([]sdk.Reason, error) {
	resp, err := call(ctx, p, "Explain", p.rpc.Explain, &protocol.ExplainRequest{Person: uint32(person)})
	if errors.Is(err, errUnimplemented) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var reasons []sdk.Reason
	for _, r := range resp.GetReasons() {
		reason := sdk.Reason{Kind: r.GetKind(), Text: r.GetText(), Probability: r.GetProbability(), Ago: int(r.GetAgo())}
		if !finite(reason.Probability) {
			return nil, failure(p.exe.Name, "gave a reason with probability %v", reason.Probability)
		}
		for _, other := range r.GetOthers() {
			if int(other) >= p.people {
				return nil, failure(p.exe.Name, "gave a reason that names person %d of %d", other, p.people)
			}
			reason.Others = append(reason.Others, int(other))
		}
		reasons = append(reasons, reason)
	}
	return reasons, nil
}

func (p *Process) probabilities(what string, raw []byte) ([]float32, error) {
	values, err := protocol.Unpack[float32](raw)
	if err != nil || len(values) != p.people {
		return nil, failure(p.exe.Name, "returned %s of the wrong length: %g float32 values for %d people", what, float64(len(raw))/4, p.people)
	}
	for i, x := range values {
		if !(x >= 0 && x <= 1) {
			return nil, failure(p.exe.Name, "returned %s = %v at index %d; it must be a probability from 0 to 1", what, x, i)
		}
	}
	return values, nil
}

func stateOf(s *protocol.State, people int) (sdk.State, error) {
	values, err := protocol.Unpack[float32](s.GetPerPerson())
	state := sdk.State{Width: int(s.GetWidth()), PerPerson: values, Shared: s.GetShared()}
	if err != nil || len(values) != state.Width*people {
		return state, fmt.Errorf("has the wrong length: %d bytes for %d people of width %d", len(s.GetPerPerson()), people, state.Width)
	}
	for i, x := range values {
		if !finite(x) {
			return state, fmt.Errorf("holds %v at index %d; it must be finite", x, i)
		}
	}
	for i, x := range state.Shared {
		if !finite(x) {
			return state, fmt.Errorf("holds %v as shared value %d; it must be finite", x, i)
		}
	}
	return state, nil
}

// finite relies on an infinity or NaN times 0 being NaN.
func finite[T float32 | float64](x T) bool { return x*0 == 0 }

func pseudodata(in sdk.Pseudodata) *protocol.Pseudodata {
	req := &protocol.Pseudodata{V: protocol.Pack(in.V), Delta: protocol.Pack(in.Delta), Evidence: protocol.Pack(in.Evidence)}
	for _, f := range in.Fitted {
		req.Fitted = append(req.Fitted, &protocol.Fitted{Name: f.Name, Value: f.Value})
	}
	return req
}

func openRequest(r *sdk.Round) *protocol.OpenRequest {
	req := &protocol.OpenRequest{
		People: uint32(r.People), Family: protocol.Pack(r.Family), Risk: protocol.Pack(r.Risk),
		Elapsed: uint32(r.Elapsed), Joined: protocol.Pack(r.State.Joined),
		State:         &protocol.State{Width: uint32(r.State.Width), PerPerson: protocol.Pack(r.State.PerPerson), Shared: r.State.Shared},
		FalsePositive: r.FalsePositive, FalseNegative: r.FalseNegative, Params: r.Params,
		HomeTests: homeTests(r.HomeTests), HomeFalsePositive: r.HomeFalsePositive, HomeFalseNegative: r.HomeFalseNegative,
	}
	for _, g := range r.Groupings {
		req.Groupings = append(req.Groupings, &protocol.Grouping{Name: g.Name, Group: protocol.Pack(g.Group)})
	}
	for _, d := range r.Days {
		req.Days = append(req.Days, &protocol.Day{
			Ago: uint32(d.Ago), A: protocol.Pack(d.Contacts.A), B: protocol.Pack(d.Contacts.B),
			Minutes: protocol.Pack(d.Contacts.Minutes), Proximity: protocol.Pack(d.Contacts.Proximity),
			Positive: protocol.Pack(d.Positive), Negative: protocol.Pack(d.Negative),
			HomeTests: homeTests(d.HomeTests), AtHome: protocol.Pack(d.AtHome),
		})
	}
	return req
}

// homeTests returns nil for a day without home tests, so that a denoiser that does not ask for them is sent no such field.
func homeTests(tests sdk.HomeTests) *protocol.HomeTests {
	if len(tests.Positive)+len(tests.Negative) == 0 {
		return nil
	}
	return &protocol.HomeTests{Positive: protocol.Pack(tests.Positive), Negative: protocol.Pack(tests.Negative)}
}
