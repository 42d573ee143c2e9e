package sdk

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gtpipe/gtpipe/plugins/protocol"
)

var errNoRound = errors.New("no round is open")

// server adapts a Denoiser to the wire protocol.
type server struct {
	protocol.UnimplementedDenoiserServer
	protocol.UnimplementedPlannerServer
	denoiser Denoiser

	mu     sync.Mutex
	model  *Model
	people int
}

func (s *server) Describe(_ context.Context, req *protocol.DescribeRequest) (*protocol.Description, error) {
	d := s.denoiser
	params, err := Resolve(d.Params, req.GetParams())
	if err != nil {
		return nil, err
	}
	out := &protocol.Description{
		Name: d.Name, Version: d.Version, Summary: d.Summary, StateFormat: d.StateFormat,
		UsesFamilies: d.Uses.Families, UsesRisk: d.Uses.Risk, UsesContacts: d.Uses.Contacts, UsesTests: d.Uses.Tests,
		UsesLevels: d.Uses.Levels, UsesGroups: d.Uses.Groups, UsesAtHome: d.Uses.AtHome,
		UsesHomeTests: d.Uses.HomeTests, UsesEveryone: d.Uses.Everyone,
	}
	if d.ContactDays != nil {
		out.ContactDays = uint32(max(d.ContactDays(params), 0))
	}
	for _, p := range d.Params {
		out.Params = append(out.Params, &protocol.Param{Name: p.Name, Help: p.Help, Default: p.Default, Min: p.Min, Max: p.Max, Whole: p.Whole})
	}
	return out, nil
}

func (s *server) Open(_ context.Context, req *protocol.OpenRequest) (*protocol.OpenResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.model = nil
	round, err := roundOf(req)
	if err != nil {
		return nil, err
	}
	model, err := s.denoiser.Open(round)
	if err != nil {
		return nil, err
	}
	if model == nil || model.Denoise == nil {
		return nil, errors.New("the denoiser's Open must return a Model with a Denoise function")
	}
	s.model, s.people = model, round.People
	return &protocol.OpenResponse{Prior: protocol.Pack(model.Prior), Profiles: protocol.Pack(model.Shape.Profiles), Mixture: protocol.Pack(model.Shape.Mixture)}, nil
}

func (s *server) Denoise(_ context.Context, req *protocol.Pseudodata) (*protocol.DenoiseResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	in, err := s.pseudodata(req)
	if err != nil {
		return nil, err
	}
	xhat := make([]float32, s.people)
	out := &protocol.DenoiseResponse{}
	for _, f := range s.model.Denoise(in, xhat) {
		out.Fitted = append(out.Fitted, &protocol.Fitted{Name: f.Name, Value: f.Value})
	}
	out.Xhat = protocol.Pack(xhat)
	return out, nil
}

func (s *server) Finish(_ context.Context, req *protocol.Pseudodata) (*protocol.FinishResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	in, err := s.pseudodata(req)
	if err != nil || s.model.Finish == nil {
		return &protocol.FinishResponse{}, err
	}
	out := s.model.Finish(in)
	return &protocol.FinishResponse{
		Warnings: out.Warnings,
		State:    &protocol.State{Width: uint32(out.State.Width), PerPerson: protocol.Pack(out.State.PerPerson), Shared: out.State.Shared},
	}, nil
}

func (s *server) Explain(_ context.Context, req *protocol.ExplainRequest) (*protocol.ExplainResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.model == nil {
		return nil, errNoRound
	}
	if int(req.GetPerson()) >= s.people {
		return nil, fmt.Errorf("there is no person %d among %d", req.GetPerson(), s.people)
	}
	out := &protocol.ExplainResponse{}
	if s.model.Explain == nil {
		return out, nil
	}
	for _, r := range s.model.Explain(int(req.GetPerson())) {
		reason := &protocol.Reason{Kind: r.Kind, Text: r.Text, Probability: r.Probability, Ago: uint32(r.Ago)}
		for _, other := range r.Others {
			reason.Others = append(reason.Others, uint32(other))
		}
		out.Reasons = append(out.Reasons, reason)
	}
	return out, nil
}

func (s *server) Outlook(context.Context, *protocol.OutlookRequest) (*protocol.OutlookResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.model == nil {
		return nil, errNoRound
	}
	if s.model.Outlook == nil {
		return &protocol.OutlookResponse{}, nil
	}
	outlook := s.model.Outlook()
	sources := make([]uint32, len(outlook.Sources))
	for i, source := range outlook.Sources {
		sources[i] = uint32(source)
	}
	return &protocol.OutlookResponse{
		Infected: protocol.Pack(outlook.Infected), Reach: protocol.Pack(outlook.Reach), Sources: protocol.Pack(sources),
	}, nil
}

func (s *server) pseudodata(req *protocol.Pseudodata) (Pseudodata, error) {
	if s.model == nil {
		return Pseudodata{}, errNoRound
	}
	var err error
	in := Pseudodata{V: unpack[float32](req.GetV(), &err), Delta: unpack[float32](req.GetDelta(), &err)}
	if len(in.V) != s.people || len(in.Delta) != s.people {
		return in, fmt.Errorf("got %d v and %d Δ for %d people", len(in.V), len(in.Delta), s.people)
	}
	if in.Evidence = unpack[float32](req.GetEvidence(), &err); in.Evidence != nil && len(in.Evidence) != Levels*s.people {
		return in, fmt.Errorf("got %d values of evidence by level for %d people", len(in.Evidence), s.people)
	}
	for _, f := range req.GetFitted() {
		in.Fitted = append(in.Fitted, Fitted{Name: f.GetName(), Value: f.GetValue()})
	}
	return in, err
}

func roundOf(req *protocol.OpenRequest) (*Round, error) {
	var err error
	round := &Round{
		People:  int(req.GetPeople()),
		Family:  unpack[int32](req.GetFamily(), &err),
		Risk:    unpack[float32](req.GetRisk(), &err),
		Elapsed: int(req.GetElapsed()),
		State: State{
			Width:     int(req.GetState().GetWidth()),
			PerPerson: unpack[float32](req.GetState().GetPerPerson(), &err),
			Joined:    unpack[uint32](req.GetJoined(), &err),
			Shared:    req.GetState().GetShared(),
		},
		FalsePositive: req.GetFalsePositive(),
		FalseNegative: req.GetFalseNegative(),
		Params:        req.GetParams(),

		HomeTests:         homeTestsOf(req.GetHomeTests(), &err),
		HomeFalsePositive: req.GetHomeFalsePositive(),
		HomeFalseNegative: req.GetHomeFalseNegative(),
	}
	for _, g := range req.GetGroupings() {
		round.Groupings = append(round.Groupings, Grouping{Name: g.GetName(), Group: unpack[int32](g.GetGroup(), &err)})
	}
	for _, d := range req.GetDays() {
		round.Days = append(round.Days, Day{
			Ago: int(d.GetAgo()),
			Contacts: Contacts{
				A: unpack[uint32](d.GetA(), &err), B: unpack[uint32](d.GetB(), &err),
				Minutes: unpack[float32](d.GetMinutes(), &err), Proximity: unpack[float32](d.GetProximity(), &err),
			},
			Positive:  unpack[uint32](d.GetPositive(), &err),
			Negative:  unpack[uint32](d.GetNegative(), &err),
			HomeTests: homeTestsOf(d.GetHomeTests(), &err),
			AtHome:    unpack[uint32](d.GetAtHome(), &err),
		})
	}
	return round, err
}

// homeTestsOf unpacks one day's home tests, adding any error to *failed.
func homeTestsOf(tests *protocol.HomeTests, failed *error) HomeTests {
	return HomeTests{Positive: unpack[uint32](tests.GetPositive(), failed), Negative: unpack[uint32](tests.GetNegative(), failed)}
}

// unpack is protocol.Unpack, adding any error to *failed.
func unpack[T protocol.Element](raw []byte, failed *error) []T {
	values, err := protocol.Unpack[T](raw)
	*failed = errors.Join(*failed, err)
	return values
}
