//go:build !linux

package eventlog

// addressSpaceIsLimited is false where a limit shows only in a mapping that fails.
func addressSpaceIsLimited() bool { return false }
