package closedloop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/intake"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// RunAll calls run with 0 to count−1, as many at a time as there are cores, and stops at the first error.
// progress, unless nil, is told of the start and of each run that ends, one call at a time.
func RunAll(ctx context.Context, count int, progress func(done, total int), run func(ctx context.Context, k int) error) error {
	var mu sync.Mutex
	done := 0
	advance := func(by int) {
		mu.Lock()
		defer mu.Unlock()
		done += by
		if progress != nil {
			progress(done, count)
		}
	}
	advance(0)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := 0; k < count && groupCtx.Err() == nil; k++ {
		group.Go(func() error {
			err := run(groupCtx, k)
			if err == nil {
				advance(1)
			}
			return err
		})
	}
	err := group.Wait()
	return cmp.Or(ctx.Err(), err)
}

// CheckDenoisers refuses a list of denoisers that has an unknown, empty or repeated name,
// so that an experiment stops before its first run. The list may have input.Auto.
func CheckDenoisers(ctx context.Context, names []string, plugins host.Config) error {
	for k, name := range names {
		if name == "" {
			return errors.New("a denoiser's name is empty; give names such as kinetics2,mine")
		}
		if slices.Contains(names[:k], name) {
			return fmt.Errorf("the denoiser %q is given twice", name)
		}
		settings := input.DefaultSettings()
		settings.Denoiser = name
		err := intake.CheckSettings(ctx, settings, plugins)
		if err != nil {
			return err
		}
	}
	return nil
}

// MethodName returns "gtpipe" for the default denoiser, whose name is empty, and otherwise a name such as "gtpipe (seir)".
func MethodName(denoiser string) string {
	if denoiser == "" {
		return "gtpipe"
	}
	return "gtpipe (" + denoiser + ")"
}
