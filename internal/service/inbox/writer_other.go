//go:build !linux

package inbox

import "os"

// hasWriter cannot tell on this system.
func hasWriter(*os.File) bool { return false }
