//go:build !windows

package sdk

import "os"

// watch returns a test of whether the parent lives. An orphan gets a new parent.
func watch(parent int) (alive func() bool) {
	return func() bool { return os.Getppid() == parent }
}
