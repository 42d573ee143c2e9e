package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/research/demo"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/internal/service/server"
	"github.com/gtpipe/gtpipe/plugins/builtin"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func newDemoCommand() *cobra.Command {
	var (
		serve  bool
		listen string
		seeds  int
	)
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Show on simulated outbreaks how many infections gtpipe prevents, and at what price",
		Long: `Demo needs no files and leaves none behind. With --serve it runs the daemon on two
simulated schools instead, one of them on a budget, and prints the address of its page.`,
		Example: `  gtpipe demo
  gtpipe demo --serve`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("listen") && !serve {
				return usagef("--listen goes with --serve")
			}
			if cmd.Flags().Changed("seeds") && serve {
				return usagef("--seeds cannot go with --serve")
			}
			if seeds < 1 {
				return usagef("--seeds must be at least 1")
			}
			source, err := builtin.Source("")
			if err != nil {
				return err
			}
			config := offline.Config{Log: eventlog.Options{Software: software()}, Plugins: host.Config{Source: source}}
			if serve {
				return serveDemo(cmd, listen, config)
			}
			return demo.Run(cmd.Context(), cmd.OutOrStdout(), seeds, config)
		},
	}
	cmd.Flags().IntVar(&seeds, "seeds", demo.UsualOutbreaks, "`number` of outbreaks in which prevented infections are counted; more take longer, and give a surer figure")
	cmd.Flags().BoolVar(&serve, "serve", false, "serve the page, with four weeks of simulated testing to look at")
	cmd.Flags().StringVar(&listen, "listen", server.DefaultListen, "loopback `address` to serve on")
	return cmd
}
