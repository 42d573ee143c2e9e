package host

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Process is one running denoiser. It serves one round at a time and is not
// safe for concurrent use. After any error but a refusal it is dead.
type Process struct {
	exe     Executable
	sum     []byte
	timeout time.Duration
	output  *output

	child  *child
	client *plugin.Client
	rpc    protocol.Client
	// kill ends the process without asking it, since a frozen one never answers.
	kill   context.CancelFunc
	killed <-chan struct{}
	once   sync.Once
	// killedOften says that the two processes before it failed, so that if the
	// system kills this one too, the denoiser is taken to ask too much of it.
	killedOften bool

	people int       // in the open round
	shape  sdk.Shape // of the open round
}

// Start runs an executable and shakes hands with it. Config.Source is not used.
func Start(ctx context.Context, exe Executable, config Config) (*Process, error) {
	if err := exe.Check(); err != nil {
		return nil, err
	}
	sum, err := exe.SHA256()
	if err != nil {
		return nil, exe.notStarted("cannot be read: %v", err)
	}
	p := &Process{exe: exe, sum: sum, timeout: cmp.Or(config.Timeout, DefaultTimeout)}
	p.output = &output{emit: func(line string) {
		if config.Output != nil {
			config.Output(exe.Name, line)
		}
	}}
	if err := p.launch(ctx); err != nil {
		p.Close()
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if errors.Is(err, ErrMachine) {
			return nil, fmt.Errorf("denoiser %q did not start: %w", exe.Name, err)
		}
		// go-plugin follows its first line with a page of guesses.
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return nil, exe.notStarted("did not start: %s%s", strings.TrimRight(cause, ": "), p.output.lastWords())
	}
	if after, err := exe.SHA256(); err != nil || !bytes.Equal(after, sum) {
		p.Close()
		return nil, machineFault(failure(exe.Name, "was replaced while it started"))
	}
	return p, nil
}

func (p *Process) launch(ctx context.Context) error {
	life, kill := context.WithCancel(context.Background())
	p.kill, p.killed = kill, life.Done()
	defer context.AfterFunc(ctx, kill)()

	var sockets string
	// The one connection outlives the socket's name. Removing it now leaves
	// nothing behind after SIGKILL, and nothing for others to connect to.
	defer func() { os.RemoveAll(sockets) }()

	cmd := exec.CommandContext(life, p.exe.Path, p.exe.Args...)
	confine(cmd)
	p.child = &child{cmd: cmd, life: life, kill: kill, ended: make(chan struct{})}
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  protocol.Handshake(),
		Plugins:          plugin.PluginSet{protocol.PluginName: &protocol.Plugin{}},
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketBase()},
		RunnerFunc: func(_ hclog.Logger, wanted *exec.Cmd, dir string) (runner.Runner, error) {
			cmd.Env, cmd.Stdin, sockets = append(environment(), wanted.Env...), wanted.Stdin, dir
			return p.child, nil
		},
		SkipHostEnv:      true,
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		StartTimeout:     p.timeout,
		Logger:           hclog.NewNullLogger(),
		Stderr:           p.output, SyncStderr: p.output, SyncStdout: p.output,
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithIdleTimeout(0), grpc.WithDefaultCallOptions(grpc.ForceCodecV2(protocol.Codec())),
			grpc.WithStaticStreamWindowSize(protocol.Window), grpc.WithStaticConnWindowSize(protocol.Window),
			grpc.WithReadBufferSize(protocol.Buffer), grpc.WithWriteBufferSize(protocol.Buffer),
		},
	})
	// Connecting has no deadline of its own.
	late := time.AfterFunc(p.timeout, kill)
	err := p.connect(life)
	if !late.Stop() {
		return fmt.Errorf("no handshake within %v", p.timeout)
	}
	if _, errSockets := os.Stat(sockets); err != nil && errSockets != nil {
		return machineFault(fmt.Errorf("it needs a temporary folder: %w", err))
	}
	return err
}

func (p *Process) connect(life context.Context) error {
	started := make(chan error)
	go func() {
		// Linux kills the child when the thread that made it ends, so that
		// thread is kept for as long as the child should live.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		_, err := p.client.Start()
		started <- err
		<-life.Done()
	}()
	if err := <-started; err != nil {
		return err
	}
	conn, err := p.client.Client()
	if err != nil {
		return err
	}
	raw, err := conn.Dispense(protocol.PluginName)
	if err != nil {
		return err
	}
	p.rpc = raw.(protocol.Client) // protocol.Plugin makes nothing else
	if err := conn.Ping(); err != nil {
		return fmt.Errorf("no answer from its gRPC health service: %w", err)
	}
	return nil
}

// environment returns all that a denoiser sees of ours: what it takes to find
// an interpreter, and the Go runtime's own switches.
func environment() []string {
	var env []string
	for _, name := range []string{"PATH", "SYSTEMROOT", "GOMAXPROCS", "GODEBUG"} {
		if value, ok := os.LookupEnv(name); ok {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// socketBase returns a temporary folder whose path leaves room for a private
// folder and a socket's name within the 104 bytes that the system allows.
func socketBase() string {
	if base := os.TempDir(); len(base) <= 56 || runtime.GOOS == "windows" {
		return base
	}
	return "/tmp"
}

// Executable returns what was started.
func (p *Process) Executable() Executable { return p.exe }

// SHA256 returns the hash that the executable had when it was started.
func (p *Process) SHA256() []byte { return p.sum }

// Close kills the process and waits for it. It may be called more than once.
func (p *Process) Close() {
	p.once.Do(func() {
		p.kill()
		if p.client != nil {
			p.client.Kill()
		}
	})
}

func (p *Process) alive() bool {
	select {
	case <-p.killed:
		return false
	default:
		return !p.client.Exited()
	}
}

// errUnimplemented stands for an optional call that the denoiser lacks.
var errUnimplemented = errors.New("not implemented")

// call makes one gRPC call under the time limit and words its failure.
func call[Req, Resp any](ctx context.Context, p *Process, what string, method func(context.Context, Req, ...grpc.CallOption) (Resp, error), req Req) (Resp, error) {
	limit := p.timeout * time.Duration(1+p.people/250_000)
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	resp, err := method(limited, req)
	code := status.Code(err)
	switch {
	case err == nil:
		return resp, nil
	case ctx.Err() != nil:
		p.Close()
		return resp, ctx.Err()
	case code == codes.Unimplemented:
		return resp, fmt.Errorf("%w: %w", failure(p.exe.Name, "has no %s", what), errUnimplemented)
	case code == codes.DeadlineExceeded || limited.Err() != nil:
		p.Close()
		return resp, failure(p.exe.Name, "hung: %s gave no answer within %v, so it was killed", what, limit)
	case code == codes.Unavailable || code == codes.Canceled:
		killed := p.child.killedFromOutside()
		p.Close()
		err := failure(p.exe.Name, "crashed in %s (%v)%s", what, p.child.cmd.ProcessState, p.output.lastWords())
		if killed && !p.killedOften {
			err = machineFault(err)
		}
		return resp, err
	}
	return resp, failure(p.exe.Name, "failed in %s: %s", what, status.Convert(err).Message())
}
