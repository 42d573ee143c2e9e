package stages

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/plugins/host"
)

func (in *intake) stageSettings(ctx context.Context, plugins host.Config) error {
	given, from := in.Settings, in.SettingsFrom
	if given == nil {
		if len(in.view.Entries(eventlog.TypeSettings, input.Undated)) == 0 {
			// The defaults are logged too, so that a later release cannot change them.
			in.before = append(in.before, event{input.Undated, eventlog.NewSettings(in.Actor, input.DefaultSettings())})
		}
		return nil
	}
	if err := CheckSettings(ctx, *given, plugins); err != nil {
		return err
	}
	if len(in.view.Entries(eventlog.TypeSettings, input.Undated)) == 0 {
		from = input.Undated // the first settings have no earlier ones to follow
	}
	for _, date := range append(in.view.Dates(eventlog.TypeSettings, from, input.LastDay), from) {
		current, seq, err := cohort.Settings(in.view, max(date, input.FirstDay))
		if err != nil {
			return err
		}
		if seq == 0 || current.String() != given.String() {
			in.before = append(in.before, event{from, eventlog.NewSettings(in.Actor, *given)})
			break
		}
	}
	return nil
}

// CheckSettings returns an *input.Error unless the numbers are possible, the
// decoder and the denoiser exist, and the denoiser takes the parameters.
func CheckSettings(ctx context.Context, s input.Settings, plugins host.Config) error {
	if err := s.Check(); err != nil {
		return err
	}
	s = s.Resolved(false)
	if !slices.Contains(decoder.Names(), s.Decoder) {
		return input.Errorf("settings", 0, "there is no decoder %q; use auto, %s", s.Decoder, strings.Join(decoder.Names(), ", "))
	}
	err := checkDenoiser(ctx, s, plugins)
	if err == nil || errors.Is(err, ctx.Err()) || errors.Is(err, host.ErrMachine) {
		return err
	}
	return input.Errorf("settings", 0, "%v", err)
}

func checkDenoiser(ctx context.Context, s input.Settings, plugins host.Config) error {
	exe, err := plugins.Find(s.Denoiser)
	if err != nil {
		return err
	}
	if len(s.Params) == 0 {
		return exe.Check()
	}
	process, err := host.Start(ctx, exe, plugins)
	if err != nil {
		return err
	}
	defer process.Close()
	_, err = process.Describe(ctx, s.Params)
	return err
}
