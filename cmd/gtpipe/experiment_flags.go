package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
	"github.com/gtpipe/gtpipe/internal/research/swabfile"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// This file has the flags that the experiments programme and budget share.

const denoisersHelp = "`names` of gtpipe's denoisers, built in or dropped in; the others are compared with the first (default auto)"

// addLabFlags adds the flags for what gtpipe is told about the lab, and for the scatter and mishaps of the simulated lab.
func addLabFlags(cmd *cobra.Command, lab *input.Lab, scatter, mishaps *float64) {
	flags := cmd.Flags()
	flags.IntVar(&lab.MaxPoolSize, "max-pool-size", lab.MaxPoolSize, "most `samples` in one pool")
	flags.IntVar(&lab.MaxPoolsPerPerson, "max-pools-per-person", 0, "most `pools` that gtpipe puts one sample into in a stage")
	flags.Float64Var(&lab.TransfersPerTest, "transfers-per-test", 0, "`number` of pipetting steps that cost gtpipe as much as one test; without it they are free")
	flags.Float64Var(&lab.CatchCt, "catch-ct", lab.CatchCt, "`Ct` up to which gtpipe must still catch a sample")
	flags.Float64Var(scatter, "ct-scatter", *scatter, "standard deviation of the lab's Cts, in `cycles`")
	flags.Float64Var(mishaps, "mishaps", 0, mishapsHelp)
}

func addCoursesFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "courses", "", "CSV `file` of person,day,ct with measured infections to follow; day 0 is the infection")
}

// readCourses reads the file of --courses, and returns nothing if the flag was not given.
func readCourses(path string) ([][]viralcourse.Swab, error) {
	if path == "" {
		return nil, nil
	}
	return swabfile.ReadWhole(path)
}

// pluginsFor returns where to find the denoisers. It warns of a plugin folder from which no denoiser can have been named.
func (f *experimentFlags) pluginsFor(cmd *cobra.Command, denoisers []string) (host.Config, error) {
	if f.plugins.dir != "" && len(denoisers) == 0 {
		cmd.PrintErrf("warning: no denoiser from %s is used, since --denoiser names none; gtpipe runs with its default\n", f.plugins.dir)
	}
	return f.plugins.config(cmd)
}
