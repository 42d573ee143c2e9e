package sdk

import (
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/gtpipe/gtpipe/plugins/protocol"
)

// Serve answers gtpipe until gtpipe stops the process or goes away. Call it
// from main. What the denoiser prints is shown on gtpipe's standard error.
func Serve(d Denoiser) {
	go exitWithParent(os.Getppid())
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: protocol.Handshake(),
		Plugins:         plugin.PluginSet{protocol.PluginName: &protocol.Plugin{Denoiser: &server{denoiser: d}}},
		Logger:          hclog.NewNullLogger(),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.ForceServerCodecV2(protocol.Codec()),
				grpc.MaxRecvMsgSize(protocol.MaxMessage), grpc.MaxSendMsgSize(protocol.MaxMessage),
				grpc.StaticStreamWindowSize(protocol.Window), grpc.StaticConnWindowSize(protocol.Window),
				grpc.ReadBufferSize(protocol.Buffer), grpc.WriteBufferSize(protocol.Buffer))...)
		},
	})
}

// exitWithParent ends the process when the host dies without stopping it.
func exitWithParent(parent int) {
	alive := watch(parent)
	for alive() {
		time.Sleep(250 * time.Millisecond)
	}
	os.Exit(1)
}
