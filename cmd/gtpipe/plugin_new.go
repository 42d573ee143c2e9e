package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/research/scaffold"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

func newPluginNewCommand() *cobra.Command {
	var lang, dir string
	cmd := &cobra.Command{
		Use:   "new NAME",
		Short: "Write a working denoiser to start from",
		Long: `Write a denoiser that passes the check as it stands, in a new folder NAME.
The Go project holds its own copy of the SDK; the Python one is a single script.`,
		Example: "  gtpipe plugin new mine\n  gtpipe plugin new mine --lang python --dir denoisers",
		Args:    arguments("NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return newPlugin(cmd, args[0], lang, cmp.Or(dir, args[0]))
		},
	}
	cmd.Flags().StringVar(&lang, "lang", "go", "`language`: go or python")
	cmd.Flags().StringVar(&dir, "dir", "", "the `folder` to write, which must be empty or absent (default NAME)")
	return cmd
}

func newPlugin(cmd *cobra.Command, name, lang, dir string) (err error) {
	if err := host.CheckName(name); err != nil {
		return usagef("%v", err)
	}
	var project scaffold.Project
	var warnings []warning.Warning
	edit, build := host.Prefix+name, ""
	switch {
	case lang == "go":
		edit, build = "main.go", "  go build\n"
		project, err = scaffold.Go(name)
	case lang != "python":
		return usagef("--lang must be go or python, not %q", lang)
	case runtime.GOOS == "windows":
		return errors.New("a Python denoiser is a script, which Windows cannot start; use Go, or gtpipe under WSL")
	default:
		interpreter, missing := scaffold.FindPython(cmd.Context())
		if errors.Is(missing, scaffold.ErrNoPython) {
			warnings = append(warnings, warning.New(warning.ScaffoldIncomplete, warning.Subjects{},
				"%v, and name that Python on the first line of %s", missing, edit))
		} else if missing != nil {
			return missing
		}
		project, err = scaffold.Python(name, interpreter)
	}
	if err != nil {
		return err
	}
	if err := project.Write(dir); err != nil {
		return err
	}
	if slices.ContainsFunc(builtin.Denoisers(), func(d sdk.Denoiser) bool { return d.Name == name }) {
		warnings = append(warnings, warning.New(warning.ShadowsBuiltin, warning.Subjects{},
			"wherever it is dropped in, this denoiser takes the place of the built-in %s", name))
	}
	printWarnings(cmd, warnings...)
	folder := dir
	if strings.ContainsAny(dir, " \t") {
		folder = `"` + dir + `"`
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), `Your denoiser is in %s. Next:

  cd %s
%s  gtpipe plugin check %[4]s --plugins .
  gtpipe experiment compare --denoiser %[4]s,seir --plugins .
`, filepath.Join(dir, edit), folder, build, name)
	return err
}
