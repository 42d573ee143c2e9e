// Package plugins holds the source code that a Go denoiser is built against.
// The SDK, the protocol, the host and the built-in denoisers are below it.
package plugins

import (
	"embed"
	"io/fs"
)

//go:embed sdk/*.go protocol/*.go protocol/*.proto
var source embed.FS

// SDKSource returns the folders sdk and protocol as this program was built from them.
func SDKSource() fs.FS { return source }
