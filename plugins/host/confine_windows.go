package host

import (
	"os/exec"
	"syscall"
)

// confine gives the denoiser a process group of its own, so that Ctrl-C does not reach it.
func confine(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
