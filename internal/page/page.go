// Package page is the daemon's web page: its files, and the parts of a log that
// it shows, cut to the size of a screen however large the cohort is.
package page

import (
	"embed"
	"path"
)

// Policy is the content security policy of the page. Trusted types make the
// browser refuse to parse any string as markup, so ids can only ever be text.
const Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Index is the name of the asset that is served at /.
const Index = "index.html"

//go:embed assets
var assets embed.FS

// The system's table of types is not asked, as on Windows it may call a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Asset returns one of the page's files, if there is one of that name.
func Asset(name string) (content []byte, contentType string, found bool) {
	content, err := assets.ReadFile("assets/" + name)
	return content, contentTypes[path.Ext(name)], err == nil
}
