package scaffold

import (
	"errors"
	"io/fs"
	"strings"

	"github.com/gtpipe/gtpipe/plugins"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// sdkDir holds a project's own copy of the SDK, so that it builds without a
// clone of gtpipe.
const sdkDir = "third_party/gtpipe/"

// Go returns a module in which go build makes the named denoiser.
func Go(name string) (Project, error) {
	if err := host.CheckName(name); err != nil {
		return nil, err
	}
	fields := struct{ Name, Executable, SDK string }{name, host.Prefix + name, strings.TrimSuffix(sdkDir, "/")}
	p := Project{".gitignore": []byte("/" + fields.Executable + "\n")}
	source := plugins.SDKSource()
	return p, errors.Join(
		render(p, "main.go", "main.go.tmpl", fields),
		render(p, "go.mod", "go.mod.tmpl", fields),
		render(p, "go.sum", "go.sum.tmpl", fields),
		render(p, sdkDir+"go.mod", "sdk.mod.tmpl", fields),
		render(p, sdkDir+"LICENSE", "LICENSE", fields),
		fs.WalkDir(source, ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.HasSuffix(path, "_test.go") {
				p[sdkDir+"plugins/"+path], err = fs.ReadFile(source, path)
			}
			return err
		}),
	)
}
