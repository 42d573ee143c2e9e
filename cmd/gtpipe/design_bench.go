package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
)

// benchFlags ask for what a lab needs at the bench to make the pools.
type benchFlags struct {
	worklist, plateMap string
	size               worklist.Size
}

func (f *benchFlags) add(cmd *cobra.Command) {
	f.size = worklist.Wells96
	cmd.Flags().StringVar(&f.worklist, "worklist", "", "also write a pipetting worklist to this CSV `file`")
	cmd.Flags().StringVar(&f.plateMap, "plate-map", "", "also write a printable plate map to this HTML `file`")
	cmd.Flags().Var(&f.size, "plate", "wells on a plate")
}

func (f *benchFlags) write(cmd *cobra.Command, pools *input.Table) error {
	if f.worklist == "" && f.plateMap == "" {
		return nil
	}
	plan, err := worklist.NewPlan(pools, f.size)
	if err == nil && f.worklist != "" {
		err = writeOutput(cmd, f.worklist, plan.WriteWorklist)
	}
	if err == nil && f.plateMap != "" {
		err = writeOutput(cmd, f.plateMap, plan.WriteMap)
	}
	return err
}
