package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/plugincheck"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func newPluginCheckCommand() *cobra.Command {
	var plugins pluginFlags
	var config plugincheck.Config
	var params []string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check NAME|PATH",
		Short: "Try a denoiser, and say what to fix",
		Long: `Run a denoiser on made-up rounds and check its handshake, lengths and range, extreme
v and Δ, carried state, any outlook, determinism, purity across restarts, a large round and speed.`,
		Example: "  gtpipe plugin check ./gtpipe-denoiser-mine\n  gtpipe plugin check mine --plugins denoisers --param prevalence=0.1",
		Args:    arguments("NAME|PATH"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if config.Large < 1 || config.Large > input.MaxPeople || config.MaxCall <= 0 {
				return usagef("--large must be from 1 to %d, and --max-call above 0", input.MaxPeople)
			}
			if config.Params, err = parseParams(params); err != nil {
				return err
			}
			if config.Host, err = plugins.config(cmd); err != nil {
				return err
			}
			exe, err := plugincheck.Find(config.Host.Source, args[0])
			if err != nil {
				return err
			}
			return checkPlugin(cmd, exe, config, asJSON)
		},
	}
	plugins.add(cmd)
	cmd.Flags().StringArrayVar(&params, "param", nil, "a parameter of the denoiser, as `name=value`; may be repeated")
	cmd.Flags().IntVar(&config.Large, "large", plugincheck.DefaultLarge, "number of `people` in the large round")
	cmd.Flags().DurationVar(&config.MaxCall, "max-call", plugincheck.DefaultMaxCall, "how long one iteration may take for 10,000 people")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}

func checkPlugin(cmd *cobra.Command, exe host.Executable, config plugincheck.Config, asJSON bool) error {
	if !asJSON {
		config.Done = func(r plugincheck.Result) { fmt.Fprintln(cmd.OutOrStdout(), r) }
	}
	report, err := plugincheck.Run(cmd.Context(), exe, config)
	if err == nil && asJSON {
		err = printJSON(cmd.OutOrStdout(), report)
	}
	if err != nil {
		return err
	}
	if !report.Passed {
		return fmt.Errorf("%s did not pass: %s", exe.Name, strings.Join(report.Failures(), ", "))
	}
	cmd.PrintErrf("%s passed all %d checks.\n", exe.Name, len(report.Results))
	return nil
}
