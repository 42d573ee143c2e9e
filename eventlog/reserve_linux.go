package eventlog

import "golang.org/x/sys/unix"

// addressSpaceIsLimited reports whether the process has a limit such as ulimit -v sets.
func addressSpaceIsLimited() bool {
	var limit unix.Rlimit
	err := unix.Getrlimit(unix.RLIMIT_AS, &limit)
	return err == nil && limit.Cur != unix.RLIM_INFINITY
}
