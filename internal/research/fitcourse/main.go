// Command fitcourse fits the course of an infection to daily swabs, and prints it as the Go
// table that the denoiser kinetics2 holds. docs/research.md names the studies behind that table.
//
//	go run ./internal/research/fitcourse --from-peak a.csv --from-peak b.csv --whole c.csv
//
// Each file is one study, with a header and three columns: the infection's id, the day, and
// the Ct. An empty Ct, or one from 40 up, means that nothing was detected.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/gtpipe/gtpipe/internal/maths/viralcourse"
)

func main() {
	err := run(os.Args[1:], os.Stdout)
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "fitcourse:", err)
		os.Exit(1)
	}
}

func run(args []string, out io.Writer) error {
	var studies []viralcourse.Study
	add := func(read func(string) (viralcourse.Study, error)) func(string) error {
		return func(path string) error {
			study, err := read(path)
			studies = append(studies, study)
			return err
		}
	}
	flags := flag.NewFlagSet("fitcourse", flag.ContinueOnError)
	flags.Func("from-peak", "a `file` in which day 0 is the peak, and a day without a row was not swabbed; days before the peak are left out", add(readFromPeak))
	flags.Func("whole", "a `file` in which day 0 is the infection, and a day without a row had no virus", add(readWhole))
	err := flags.Parse(args)
	if err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("%s: put --from-peak or --whole before each file", flags.Arg(0))
	}
	course, offsets, err := viralcourse.Fit(studies)
	if err != nil {
		return err
	}
	for s, study := range studies {
		fmt.Fprintf(out, "// %s: %d infections, %+.1f cycles later\n", study.Name, study.Infections, offsets[s])
	}
	for age, day := range course {
		fmt.Fprintf(out, "{Virus: %.2f, Ct: %g, SD: %g}, // day %d\n", day.Virus, day.Ct, day.SD, age+1)
	}
	return nil
}
