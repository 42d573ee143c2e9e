package plugincheck

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/gtpipe/gtpipe/plugins/host"
)

// Find takes the name of a denoiser, or else the path of its file.
func Find(source host.Source, arg string) (host.Executable, error) {
	exe, err := source.Find(arg)
	if err == nil {
		return exe, nil
	}
	info, missing := os.Stat(arg)
	switch {
	case missing != nil && errors.Is(err, host.ErrNotFound):
		return exe, err
	case missing != nil:
		return exe, fmt.Errorf("cannot check %s: %w", arg, errors.Unwrap(missing))
	case info.IsDir():
		return exe, fmt.Errorf("%s is a folder; name the file %sNAME in it, which a Go denoiser gets from go build", arg, host.Prefix)
	}
	path, err := filepath.Abs(arg)
	return host.Executable{Name: strings.TrimPrefix(filepath.Base(arg), host.Prefix), Path: path}, err
}

// Listing is what each denoiser of a source says of itself.
type Listing []listedPlugin

type listedPlugin struct {
	Name    string        `json:"name"`
	Version string        `json:"version"`
	Summary string        `json:"summary"`
	Builtin bool          `json:"builtin"`
	Path    string        `json:"path"`
	SHA256  string        `json:"sha256"`
	Uses    []string      `json:"uses"`
	Params  []listedParam `json:"params"`
	Error   string        `json:"error,omitempty"`
}

type listedParam struct {
	Name    string  `json:"name"`
	Help    string  `json:"help"`
	Default float64 `json:"default"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Whole   bool    `json:"whole"`
}

// List starts every denoiser to ask what it is, and counts those that do not answer.
func List(ctx context.Context, config host.Config) (list Listing, broken int, err error) {
	all, err := config.List()
	for _, exe := range all {
		p := listedPlugin{Name: exe.Name, Builtin: exe.Builtin, Path: exe.Path, Uses: []string{}, Params: []listedParam{}}
		failure := p.ask(ctx, exe, config)
		if ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		if failure != nil {
			p.Error = failure.Error()
			broken++
		}
		list = append(list, p)
	}
	return list, broken, err
}

func (l Listing) String() string {
	var text strings.Builder
	for _, p := range l {
		p.write(&text)
	}
	return text.String()
}

func (p *listedPlugin) ask(ctx context.Context, exe host.Executable, config host.Config) error {
	process, err := host.Start(ctx, exe, config)
	if err != nil {
		return err
	}
	defer process.Close()
	p.SHA256 = hex.EncodeToString(process.SHA256())
	d, err := process.Describe(ctx, nil)
	if err != nil {
		return err
	}
	p.Version, p.Summary, p.Uses = d.Version, d.Summary, d.Uses.Names()
	for _, q := range d.Declared {
		// JSON has no infinity, which a parameter without a limit may declare.
		finite := func(x float64) float64 { return min(max(x, -math.MaxFloat64), math.MaxFloat64) }
		p.Params = append(p.Params, listedParam{q.Name, q.Help, finite(q.Default), finite(q.Min), finite(q.Max), q.Whole})
	}
	return nil
}

func (p *listedPlugin) write(text *strings.Builder) {
	if text.Len() > 0 {
		text.WriteByte('\n')
	}
	if p.Error != "" {
		fmt.Fprintf(text, "%s\n  origin  %s\n  error   %s\n", p.Name, p.Path, p.Error)
		return
	}
	origin := p.Path
	if p.Builtin {
		origin = "built in"
	}
	fmt.Fprintf(text, "%s, version %s: %s\n  origin  %s\n  sha256  %s\n", p.Name, p.Version, p.Summary, origin, p.SHA256)
	if len(p.Uses) > 0 {
		fmt.Fprintf(text, "  uses    %s\n", strings.Join(p.Uses, ", "))
	}
	for _, q := range p.Params {
		whole := ""
		if q.Whole {
			whole = ", whole"
		}
		fmt.Fprintf(text, "  param   %s=%g (%g to %g%s): %s\n", q.Name, q.Default, q.Min, q.Max, whole, q.Help)
	}
}
