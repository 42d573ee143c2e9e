package main

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func newPluginListCommand() *cobra.Command {
	var plugins pluginFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the denoisers and their parameters",
		Long:    "List the built-in denoisers and those of the plugin folder. Each is started, to ask what it is.",
		Example: "  gtpipe plugin list\n  gtpipe plugin list --plugins denoisers --json",
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := plugins.config(cmd)
			if err != nil {
				return err
			}
			return listPlugins(cmd, config, asJSON)
		},
	}
	plugins.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON")
	return cmd
}

type listedPlugin struct {
	Name    string        `json:"name"`
	Version string        `json:"version"`
	Summary string        `json:"summary"`
	Builtin bool          `json:"builtin"`
	Path    string        `json:"path"`
	SHA256  string        `json:"sha256"`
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

func listPlugins(cmd *cobra.Command, config host.Config, asJSON bool) error {
	all, err := config.List()
	if err != nil {
		return err
	}
	var listed []listedPlugin
	var text strings.Builder
	broken := 0
	for _, exe := range all {
		p := listedPlugin{Name: exe.Name, Builtin: exe.Builtin, Path: exe.Path, Params: []listedParam{}}
		if err := p.ask(cmd.Context(), exe, config); cmd.Context().Err() != nil {
			return cmd.Context().Err()
		} else if err != nil {
			p.Error = err.Error()
			broken++
		}
		listed = append(listed, p)
		p.write(&text)
	}
	if asJSON {
		err = printJSON(cmd.OutOrStdout(), listed)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), text.String())
	}
	if err == nil && broken > 0 {
		err = fmt.Errorf("%s did not answer; 'gtpipe plugin check' says what to fix", phrase.Count(broken, "denoiser"))
	}
	return err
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
	p.Version, p.Summary = d.Version, d.Summary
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
	for _, q := range p.Params {
		whole := ""
		if q.Whole {
			whole = ", whole"
		}
		fmt.Fprintf(text, "  param   %s=%g (%g to %g%s): %s\n", q.Name, q.Default, q.Min, q.Max, whole, q.Help)
	}
}
