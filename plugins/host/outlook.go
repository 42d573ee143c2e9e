package host

import (
	"context"
	"errors"
	"fmt"

	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// maxInfected is the most that one person's probabilities of infection may add up to.
// The margin above 1 is for rounding, and is the margin that a shape over levels has.
const maxInfected = 1.001

// Outlook returns what the denoiser expects of each person in the open round.
// It returns the zero Outlook if the denoiser has none.
func (p *Process) Outlook(ctx context.Context) (sdk.Outlook, error) {
	resp, err := call(ctx, p, "Outlook", p.rpc.Outlook, &protocol.OutlookRequest{})
	if errors.Is(err, errUnimplemented) {
		return sdk.Outlook{}, nil
	} else if err != nil {
		return sdk.Outlook{}, err
	}
	outlook, err := outlookOf(resp, p.people)
	if err != nil {
		return sdk.Outlook{}, failure(p.exe.Name, "returned an outlook %v", err)
	}
	return outlook, nil
}

// outlookOf unpacks and checks an outlook. An error continues the words "an outlook".
func outlookOf(resp *protocol.OutlookResponse, people int) (outlook sdk.Outlook, err error) {
	if len(resp.GetInfected())+len(resp.GetReach())+len(resp.GetSources()) == 0 {
		return outlook, nil
	}
	outlook.Infected, err = infectedOf(resp.GetInfected(), people)
	if err != nil {
		return outlook, err
	}
	outlook.Reach, err = reachOf(resp.GetReach(), people)
	if err != nil {
		return outlook, err
	}
	outlook.Sources, err = sourcesOf(resp.GetSources(), people)
	return outlook, err
}

func infectedOf(raw []byte, people int) ([]float32, error) {
	infected, err := protocol.Unpack[float32](raw)
	if err != nil || len(infected) != sdk.OutlookDays*people {
		return nil, fmt.Errorf("of the wrong length: %g probabilities of infection, which must be %d for each of %d people",
			float64(len(raw))/4, sdk.OutlookDays, people)
	}
	for person := range people {
		var sum float32
		for k, x := range infected[person*sdk.OutlookDays:][:sdk.OutlookDays] {
			if !(x >= 0 && x <= 1) {
				return nil, fmt.Errorf("in which person %d has %v for an infection on day %d before the round; it must be a probability from 0 to 1", person, x, k+1)
			}
			sum += x
		}
		if sum > maxInfected {
			return nil, fmt.Errorf("in which the probabilities of person %d add up to %v; they may add up to 1 at most", person, sum)
		}
	}
	return infected, nil
}

func reachOf(raw []byte, people int) ([]float32, error) {
	reach, err := optionalVector[float32]("reach", raw, people)
	if err != nil {
		return nil, err
	}
	for person, x := range reach {
		if !finite(x) || x < 0 {
			return nil, fmt.Errorf("in which person %d has a reach of %v; it must be finite and at least 0", person, x)
		}
	}
	return reach, nil
}

func sourcesOf(raw []byte, people int) ([]sdk.Source, error) {
	numbers, err := optionalVector[uint32]("sources", raw, people)
	if err != nil || numbers == nil {
		return nil, err
	}
	sources := make([]sdk.Source, people)
	for person, number := range numbers {
		if number > uint32(sdk.FromGivenRisk) {
			return nil, fmt.Errorf("in which person %d has source %d; the sources are 0 to %d", person, number, sdk.FromGivenRisk)
		}
		sources[person] = sdk.Source(number)
	}
	return sources, nil
}

// optionalVector unpacks a part of an outlook that is empty or has one value for each person.
func optionalVector[T protocol.Element](part string, raw []byte, people int) ([]T, error) {
	values, err := protocol.Unpack[T](raw)
	if err != nil || len(values) != 0 && len(values) != people {
		return nil, fmt.Errorf("with %s of the wrong length: %g values for %d people", part, float64(len(raw))/4, people)
	}
	return values, nil
}
