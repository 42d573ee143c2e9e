package inbox

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// hasWriter reports whether a process is known to have the file open for
// writing, which is when Linux refuses a read lease. It tells only the file's
// owner, or a process with CAP_LEASE.
func hasWriter(f *os.File) bool {
	_, err := unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	if err == nil {
		_, _ = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_UNLCK) // closing the file ends the lease too
	}
	return errors.Is(err, unix.EAGAIN) && isLocal(f)
}

// isLocal is false for the network file systems that refuse a lease whenever
// their server has not delegated the file, whether or not anyone writes to it.
func isLocal(f *os.File) bool {
	var info unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &info) != nil {
		return false
	}
	magic := uint32(info.Type)
	return magic != unix.NFS_SUPER_MAGIC && magic != unix.CIFS_SUPER_MAGIC && magic != unix.SMB2_SUPER_MAGIC
}
