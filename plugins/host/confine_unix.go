//go:build unix

package host

import (
	"os/exec"
	"syscall"
)

// confine gives the denoiser a process group of its own, so that Ctrl-C does
// not reach it and a kill reaches whatever it started.
func confine(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
