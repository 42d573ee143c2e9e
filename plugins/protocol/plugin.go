// Package protocol is the wire format between gtpipe and a denoiser: gRPC over
// go-plugin. Authors of Go denoisers use package sdk instead.
package protocol

import (
	"context"
	"math"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// PluginName is the name under which a process serves its denoiser.
const PluginName = "denoiser"

// MaxMessage lifts gRPC's limit of 4 MiB, which two vectors pass at half a
// million people.
const MaxMessage = math.MaxInt32

// Window is the flow-control window and Buffer the I/O buffer of both ends.
// With gRPC's defaults a large vector waits for many round trips.
const (
	Window = 64 << 20
	Buffer = 256 << 10
)

// Handshake returns what host and denoiser must agree on. New fields and
// optional calls leave its version as it is.
func Handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "GTPIPE_PLUGIN", MagicCookieValue: "denoiser"}
}

// Plugin joins the services to go-plugin. A host leaves Denoiser nil.
// If Denoiser is a PlannerServer too, it also serves the service Planner.
type Plugin struct {
	plugin.NetRPCUnsupportedPlugin
	Denoiser DenoiserServer
}

// GRPCServer implements plugin.GRPCPlugin.
func (p *Plugin) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	RegisterDenoiserServer(s, p.Denoiser)
	planner, isPlanner := p.Denoiser.(PlannerServer)
	if isPlanner {
		RegisterPlannerServer(s, planner)
	}
	return nil
}

// Client calls both services of a denoiser.
type Client struct {
	DenoiserClient
	PlannerClient
}

// GRPCClient implements plugin.GRPCPlugin. It returns a Client, which is a DenoiserClient.
func (p *Plugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return Client{NewDenoiserClient(conn), NewPlannerClient(conn)}, nil
}
