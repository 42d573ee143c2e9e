//go:build unix && !linux

package host

import "syscall"

// dieWithParent has no help from the kernel here; the SDK watches its parent.
func dieWithParent(*syscall.SysProcAttr) {}
