//go:build unix

package natsbridge

import (
	"io/fs"
	"syscall"
)

// fileMark leaves out the device, whose number may change when the machine restarts.
func fileMark(info fs.FileInfo) uint64 { return info.Sys().(*syscall.Stat_t).Ino }
