package host

import (
	"context"
	"io"
	"os/exec"
	"strconv"
	"syscall"
	"time"
)

// drainFor is how long a denoiser's output is read once it has ended or been killed.
const drainFor = 500 * time.Millisecond

// child is go-plugin's runner.Runner. Its own waits for the end of the output
// before it waits for the process, and so for whatever the denoiser has started.
type child struct {
	cmd            *exec.Cmd
	life           context.Context
	kill           context.CancelFunc
	stdout, stderr *io.PipeReader
	// ended is closed once the process is gone, after which cmd.ProcessState is set.
	ended chan struct{}
}

func (c *child) Start(context.Context) error {
	var stdout, stderr *io.PipeWriter
	c.stdout, stdout = io.Pipe()
	c.stderr, stderr = io.Pipe()
	c.cmd.Stdout, c.cmd.Stderr, c.cmd.WaitDelay = stdout, stderr, drainFor
	if err := c.cmd.Start(); err != nil {
		return err
	}
	closeOutput := func() {
		stdout.Close()
		stderr.Close()
	}
	// go-plugin stops reading at an overlong line, which would hold up Wait.
	context.AfterFunc(c.life, func() { time.AfterFunc(drainFor, closeOutput) })
	go func() {
		_ = c.cmd.Wait()   // ProcessState says how it ended
		_ = c.cmd.Cancel() // for what is left of its process group, if anything
		closeOutput()
		close(c.ended)
	}()
	return nil
}

func (c *child) Wait(context.Context) error {
	<-c.ended
	return nil
}

func (c *child) Kill(context.Context) error {
	c.kill()
	return nil
}

func (c *child) ID() string {
	if c.cmd.Process == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                    { return c.cmd.Path }
func (c *child) Stdout() io.ReadCloser           { return c.stdout }
func (c *child) Stderr() io.ReadCloser           { return c.stderr }
func (c *child) Diagnose(context.Context) string { return "" }

func (c *child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (c *child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

// killedFromOutside reports whether a process that has stopped answering was
// ended by the system or its administrator. Ask before killing it.
func (c *child) killedFromOutside() bool {
	select {
	case <-c.ended:
	case <-time.After(2 * drainFor):
		return false
	}
	status, ok := c.cmd.ProcessState.Sys().(syscall.WaitStatus)
	return ok && c.life.Err() == nil && status.Signaled() && (status.Signal() == syscall.SIGKILL || status.Signal() == syscall.SIGTERM)
}
