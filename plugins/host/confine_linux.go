package host

import "syscall"

// dieWithParent covers denoisers that are frozen or do not watch their parent.
func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
