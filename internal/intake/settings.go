package intake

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

// addSettings logs the submission's settings, unless the same settings hold already
// for every round from SettingsFrom on. Settings that change only StrictFiles or TimeZone are
// logged from input.LastDay on, so that they are news to no dated round.
func (c *Change) addSettings(ctx context.Context, plugins host.Config) error {
	given, from := c.sub.Settings, c.sub.SettingsFrom
	logHasSettings := len(c.view.Entries(eventlog.TypeSettings, input.Undated)) > 0
	if given == nil {
		if !logHasSettings {
			// The defaults are logged too, so that a later release cannot change them.
			c.before = append(c.before, event{input.Undated, eventlog.NewSettings(c.sub.Actor, input.DefaultSettings())})
		}
		return nil
	}
	err := CheckSettings(ctx, *given, plugins)
	if err != nil {
		return err
	}
	if !logHasSettings {
		from = input.Undated // the first settings hold from the beginning
	}
	for _, date := range append(c.view.Dates(eventlog.TypeSettings, from, input.LastDay), from) {
		current, seq, err := cohort.Settings(c.view, max(date, input.FirstDay))
		if err != nil {
			return err
		}
		if seq == 0 || !current.SameForRounds(*given) {
			c.before = append(c.before, event{from, eventlog.NewSettings(c.sub.Actor, *given)})
			return nil
		}
	}
	last, _, err := cohort.Settings(c.view, input.LastDay)
	if err != nil {
		return err
	}
	if last.String() != given.String() {
		c.before = append(c.before, event{input.LastDay, eventlog.NewSettings(c.sub.Actor, *given)})
	}
	return nil
}

// addConventions logs the submission's conventions for reading files, if they are new.
func (c *Change) addConventions() error {
	if c.sub.Conventions == nil {
		return nil
	}
	current, err := cohort.Conventions(c.view)
	if err != nil {
		return err
	}
	if !slices.Equal(current, c.sub.Conventions) {
		c.before = append(c.before, event{input.Undated, eventlog.NewConventions(c.sub.Actor, c.sub.Conventions)})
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
