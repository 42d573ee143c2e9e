package scaffold

import (
	"context"
	"encoding/base64"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"

	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// ErrNoPython says that no interpreter can run a Python denoiser.
var ErrNoPython = errors.New("no Python on PATH has grpcio, protobuf and numpy; install them with " +
	"'apt-get install python3-grpcio python3-protobuf python3-numpy' or 'pip install grpcio protobuf numpy'")

// Python returns the named denoiser as one script, which holds all that it
// needs to speak to gtpipe. Without an interpreter it uses python3 from PATH.
func Python(name, interpreter string) (Project, error) {
	if err := host.CheckName(name); err != nil {
		return nil, err
	}
	descriptor, err := proto.Marshal(protodesc.ToFileDescriptorProto((&protocol.Description{}).ProtoReflect().Descriptor().ParentFile()))
	if err != nil {
		return nil, err
	}
	const lineBytes = 75
	var lines []string
	for piece := range slices.Chunk(descriptor, lineBytes) {
		lines = append(lines, base64.StdEncoding.EncodeToString(piece))
	}
	switch {
	case interpreter == "":
		interpreter = "/usr/bin/env python3"
	case strings.Contains(interpreter, " "):
		// The kernel would end the path at the space.
		interpreter = `/usr/bin/env -S "` + interpreter + `"`
	}
	p := Project{}
	return p, render(p, host.Prefix+name, "denoiser.py.tmpl", struct {
		Name, Interpreter, Descriptor, Service string
		Handshake                              plugin.HandshakeConfig
		OutlookDays                            int
	}{name, interpreter, strings.Join(lines, "\n"), protocol.Denoiser_ServiceDesc.ServiceName, protocol.Handshake(), sdk.OutlookDays})
}

// FindPython returns the first interpreter on PATH that has the modules which
// a denoiser needs, or else the system's if that has them, or ErrNoPython.
func FindPython(ctx context.Context) (string, error) {
	const probe = "import sys, grpc, google.protobuf, numpy; print(sys.executable)"
	for _, dir := range append(filepath.SplitList(os.Getenv("PATH")), "/usr/bin") {
		if !filepath.IsAbs(dir) {
			continue
		}
		cmd := exec.CommandContext(ctx, filepath.Join(dir, "python3"), "-c", probe)
		// A denoiser sees no PYTHONPATH, and does not import from the current folder.
		cmd.Env, cmd.Dir = []string{"PATH=" + os.Getenv("PATH")}, dir
		if out, err := cmd.Output(); err == nil {
			return strings.TrimSpace(string(out)), nil
		}
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return "", ErrNoPython
}
