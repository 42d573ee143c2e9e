package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
	"github.com/gtpipe/gtpipe/internal/service/planning"
)

// benchFiles are the paths of the files that a lab needs at the bench to make the pools.
type benchFiles struct {
	worklist, plateMap string
}

func (f *benchFiles) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.worklist, "worklist", "", "also write a pipetting worklist to this `file`")
	flags.StringVar(&f.plateMap, "plate-map", "", "also write a printable plate map to this HTML `file`")
}

// write takes the source wells from the command's log, if it has one.
func (f *benchFiles) write(cmd *cobra.Command, pools *input.Table, bench worklist.Bench) error {
	if f.worklist == "" && f.plateMap == "" {
		return nil
	}
	places, err := placesIn(cmd.Flag("log").Value.String(), pools)
	if err != nil {
		return err
	}
	plan, err := worklist.NewPlan(pools, places, bench)
	if err != nil {
		return err
	}
	cmd.PrintErrln(plan.Volumes())
	if f.worklist != "" {
		err = f.writeParts(cmd, plan.Parts())
	}
	if err == nil && f.plateMap != "" {
		err = writeOutput(cmd, f.plateMap, plan.WriteMap)
	}
	return err
}

func placesIn(logPath string, pools *input.Table) (worklist.Places, error) {
	if logPath == "" {
		return worklist.Places{}, nil
	}
	log, err := eventlog.OpenReadOnly(logPath)
	if err != nil {
		return worklist.Places{}, err
	}
	defer log.Close()
	return planning.Places(log.View(), pools)
}

// writeParts names further worklists like the first, with -2 and so on.
func (f *benchFiles) writeParts(cmd *cobra.Command, parts []worklist.Part) error {
	if f.worklist == "-" && len(parts) > 1 {
		return fmt.Errorf("the plates need %d worklists; give --worklist a file's name", len(parts))
	}
	for i, part := range parts {
		path, extension := f.worklist, filepath.Ext(f.worklist)
		if i > 0 {
			path = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), i+1, extension)
		}
		if err := writeOutput(cmd, path, part.Write); err != nil {
			return err
		}
		if part.Deck != nil {
			cmd.PrintErrf("%s: from slot 1 on, load %s\n", path, strings.Join(part.Deck, ", "))
		}
	}
	return nil
}
