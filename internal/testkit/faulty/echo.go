package faulty

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// EchoContactDays is how many days of contacts Echo asks for.
const EchoContactDays = 3

// EchoText returns the text of the one reason that Echo gives for anybody's prior: all that Echo was sent.
func EchoText(round *sdk.Round) string { return fmt.Sprintf("%+v", *round) }

func echo() sdk.Denoiser {
	return sdk.Denoiser{
		Name: "echo", Version: "1", Open: openEcho,
		Uses:        sdk.Uses{Families: true, Risk: true, Contacts: true, Tests: true, Groups: true, AtHome: true, HomeTests: true, Everyone: true},
		ContactDays: func(sdk.Params) int { return EchoContactDays },
	}
}

// openEcho gives everybody a prior from 1% to 2%, by the checksum of the round. In the outlook, person i
// was infected on each day with probability 1/16, has a reach of i, and has the source with the number i modulo 6.
func openEcho(round *sdk.Round) (*sdk.Model, error) {
	text := EchoText(round)
	model, err := None.open(round)
	if err != nil {
		return nil, err
	}
	prior := 0.01 + 0.01*float32(crc32.ChecksumIEEE([]byte(text)))/math.MaxUint32
	model.Prior = slices.Repeat([]float32{prior}, round.People)
	model.Explain = func(int) []sdk.Reason {
		return []sdk.Reason{{Kind: "background", Text: text, Probability: float64(prior)}}
	}
	model.Outlook = func() sdk.Outlook {
		outlook := sdk.Outlook{Infected: slices.Repeat([]float32{1.0 / 16}, round.People*sdk.OutlookDays)}
		for i := range round.People {
			outlook.Reach = append(outlook.Reach, float32(i))
			outlook.Sources = append(outlook.Sources, sdk.Source(i%6))
		}
		return outlook
	}
	return model, nil
}
