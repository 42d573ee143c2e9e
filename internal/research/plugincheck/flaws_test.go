package plugincheck_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// flaw is a mistake that the author of a denoiser might make.
type flaw string

const (
	sound          flaw = "sound"
	talksFirst     flaw = "talks-first"
	noVersion      flaw = "no-version"
	badDefault     flaw = "bad-default"
	needsFamilies  flaw = "needs-families"
	shortPrior     flaw = "short-prior"
	returnsOdds    flaw = "returns-odds"
	wrongSign      flaw = "wrong-sign"
	overflows      flaw = "overflows"
	ignoresJoiners flaw = "ignores-joiners"
	shortState     flaw = "short-state"
	namesStrangers flaw = "names-strangers"
	alwaysInfected flaw = "always-infected"
	reachesByLuck  flaw = "reaches-by-luck"
	needsAGroup    flaw = "needs-a-group"
	jitters        flaw = "jitters"
	countsRounds   flaw = "counts-rounds"
	seedsAtStart   flaw = "seeds-at-start"
	smallMessages  flaw = "small-messages"
	dawdles        flaw = "dawdles"
)

const serveFlag = "--serve-flawed"

func (f flaw) executable(t *testing.T) host.Executable {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return host.Executable{Name: string(f), Path: self, Args: []string{serveFlag, string(f)}}
}

func serveIfAsked() {
	if len(os.Args) != 3 || os.Args[1] != serveFlag {
		return
	}
	f := flaw(os.Args[2])
	d := sdk.Denoiser{Name: "flawed", Version: "1", Uses: sdk.Uses{Families: true, Groups: true}, Open: f.open}
	switch f {
	case talksFirst:
		fmt.Println("hello")
	case noVersion:
		d.Version = ""
	case badDefault:
		d.Params = []sdk.Param{{Name: "rate", Default: 2, Max: 1}}
	case smallMessages:
		plugin.Serve(&plugin.ServeConfig{
			HandshakeConfig: protocol.Handshake(), GRPCServer: plugin.DefaultGRPCServer, Logger: hclog.NewNullLogger(),
			Plugins: plugin.PluginSet{protocol.PluginName: &protocol.Plugin{Denoiser: withoutSDK{}}},
		})
		os.Exit(0)
	}
	sdk.Serve(d)
	os.Exit(0)
}

var (
	roundsSeen int
	luck       = rand.Float64()
)

func (f flaw) open(r *sdk.Round) (*sdk.Model, error) {
	prior, kept := slices.Repeat([]float32{0.02}, r.People), sdk.State{Width: 1, PerPerson: slices.Repeat([]float32{1}, r.People)}
	model := &sdk.Model{Prior: prior, Denoise: f.denoise, Finish: func(sdk.Pseudodata) sdk.Outcome { return sdk.Outcome{State: kept} }}
	switch f {
	case needsFamilies:
		prior[r.Family[0]] = 0.03
	case shortPrior:
		model.Prior = prior[1:]
	case ignoresJoiners:
		for i, x := range r.State.PerPerson {
			prior[i] /= x
		}
	case shortState:
		kept.Width = 2
	case namesStrangers:
		model.Explain = func(person int) []sdk.Reason { return []sdk.Reason{{Others: []int{person + 1}}} }
	case alwaysInfected:
		model.Outlook = func() sdk.Outlook {
			return sdk.Outlook{Infected: slices.Repeat([]float32{1}, r.People*sdk.OutlookDays)}
		}
	case reachesByLuck:
		model.Outlook = func() sdk.Outlook {
			return sdk.Outlook{Infected: make([]float32, r.People*sdk.OutlookDays), Reach: slices.Repeat([]float32{float32(luck)}, r.People)}
		}
	case needsAGroup:
		for _, grouping := range r.Groupings {
			prior[slices.Min(grouping.Group)] = 0.03
		}
	case countsRounds:
		roundsSeen++
		prior[0] /= float32(roundsSeen)
	case seedsAtStart:
		kept.Shared = []float64{luck}
	}
	return model, nil
}

func (f flaw) denoise(in sdk.Pseudodata, xhat []float32) []sdk.Fitted {
	for i := range xhat {
		odds := 0.02 * math.Exp(in.LLR(i))
		switch xhat[i] = in.Posterior(i, 0.02); f {
		case returnsOdds:
			xhat[i] = float32(odds)
		case wrongSign:
			xhat[i] = 1 - xhat[i]
		case overflows:
			xhat[i] = float32(odds / (1 + odds))
		case jitters:
			xhat[i] *= 1 - 1e-6*rand.Float32()
		}
	}
	if f == dawdles {
		time.Sleep(2 * time.Millisecond)
	}
	return nil
}

// withoutSDK is a sound denoiser that has none of the optional calls.
type withoutSDK struct {
	protocol.UnimplementedDenoiserServer
}

func (withoutSDK) Describe(context.Context, *protocol.DescribeRequest) (*protocol.Description, error) {
	return &protocol.Description{Version: "1"}, nil
}

func (withoutSDK) Open(_ context.Context, req *protocol.OpenRequest) (*protocol.OpenResponse, error) {
	return &protocol.OpenResponse{Prior: protocol.Pack(slices.Repeat([]float32{0.5}, int(req.GetPeople())))}, nil
}

func (withoutSDK) Denoise(_ context.Context, req *protocol.Pseudodata) (*protocol.DenoiseResponse, error) {
	v, err := protocol.Unpack[float32](req.GetV())
	for i := range v {
		v[i] = min(max(v[i], 0), 1)
	}
	return &protocol.DenoiseResponse{Xhat: protocol.Pack(v)}, err
}
