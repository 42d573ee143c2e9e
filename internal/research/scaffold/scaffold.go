// Package scaffold writes the project of a new denoiser, in Go or in Python.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"text/template"
)

//go:embed templates
var templates embed.FS

// Project is the files of a denoiser, by their slash-separated paths. A file
// that begins with #! is a program.
type Project map[string][]byte

// Write saves the project in dir, which must be empty or absent. It leaves
// none of the project behind if it fails.
func (p Project) Write(dir string) error {
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty and will not be overwritten; choose another name, or a folder with --dir", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot make a project in %s: %w", dir, errors.Unwrap(err))
	}
	for name, content := range p {
		if err := writeFile(filepath.Join(dir, filepath.FromSlash(name)), content); err != nil {
			return errors.Join(err, p.remove(dir))
		}
	}
	return nil
}

func writeFile(path string, content []byte) error {
	mode := fs.FileMode(0o644)
	if bytes.HasPrefix(content, []byte("#!")) {
		mode = 0o755
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, content, mode)
}

func (p Project) remove(dir string) (err error) {
	for name := range p {
		top, _, _ := strings.Cut(name, "/")
		err = errors.Join(err, os.RemoveAll(filepath.Join(dir, top)))
	}
	return err
}

// render adds a file made from a template.
func render[T any](p Project, name, from string, fields T) error {
	t, err := template.ParseFS(templates, "templates/"+from)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	err = t.Execute(&out, fields)
	p[name] = out.Bytes()
	return err
}
