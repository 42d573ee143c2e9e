package natsbridge

import (
	"io/fs"
	"syscall"
)

func fileMark(info fs.FileInfo) uint64 {
	return uint64(info.Sys().(*syscall.Win32FileAttributeData).CreationTime.Nanoseconds())
}
