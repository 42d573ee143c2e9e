// Package filestamp tells whether a file has changed, without reading it.
package filestamp

import (
	"io/fs"
	"os"
)

// Same reports whether two looks at a path found the same file with the same
// size and time of change. It is false if either is nil.
func Same(a, b fs.FileInfo) bool {
	return a != nil && b != nil && os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}
