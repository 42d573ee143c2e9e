package intake

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/clock"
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
	today, err := given.DayAt(clock.Now())
	if err != nil {
		return err
	}
	// Settings that start after the day lastCovered are planned, and stay planned.
	lastCovered := max(from, today)
	for _, date := range append(c.view.Dates(eventlog.TypeSettings, from, lastCovered), from) {
		current, seq, err := cohort.Settings(c.view, max(date, input.FirstDay))
		if err != nil {
			return err
		}
		if seq == 0 || !current.SameForRounds(*given) {
			c.before = append(c.before, event{from, eventlog.NewSettings(c.sub.Actor, *given)})
			return c.keepPlannedSettings(lastCovered)
		}
	}
	last, _, err := cohort.Settings(c.view, input.LastDay)
	if err == nil && (last.StrictFiles != given.StrictFiles || last.TimeZone != given.TimeZone) {
		last.StrictFiles, last.TimeZone = given.StrictFiles, given.TimeZone
		c.before = append(c.before, event{input.LastDay, eventlog.NewSettings(c.sub.Actor, last)})
	}
	return err
}

// keepPlannedSettings logs again the changes of settings that are planned for the days after a date, since the
// submission's settings would otherwise take their place. Each setting that a plan does not change follows the submission.
func (c *Change) keepPlannedSettings(after input.Day) error {
	base, previous, err := cohort.Settings(c.view, after)
	if err != nil {
		return err
	}
	for _, date := range c.view.Dates(eventlog.TypeSettings, after+1, input.LastDay-1) {
		planned, seq, err := cohort.Settings(c.view, date)
		if err != nil {
			return err
		}
		if seq == previous {
			continue // later settings have taken this plan's place
		}
		previous = seq
		merged := *c.sub.Settings
		takeChanges(reflect.ValueOf(&merged).Elem(), reflect.ValueOf(base), reflect.ValueOf(planned))
		// Parameters belong to their denoiser.
		if merged.Denoiser != c.sub.Settings.Denoiser {
			merged.Params = planned.Params
		} else if merged.Denoiser != planned.Denoiser {
			merged.Params = c.sub.Settings.Params
		}
		err = merged.Check()
		if err != nil {
			return input.Errorf("settings", 0, "these do not go with the change that is planned for %s; change those settings first (%v)", date, err)
		}
		c.before = append(c.before, event{date, eventlog.NewSettings(c.sub.Actor, merged)})
	}
	return nil
}

// takeChanges sets each field of into to its value in changed, if that differs from its value in base. All three are structs of one type.
func takeChanges(into, base, changed reflect.Value) {
	for i := range into.NumField() {
		switch was, is := base.Field(i), changed.Field(i); {
		case was.Kind() == reflect.Struct:
			takeChanges(into.Field(i), was, is)
		case !reflect.DeepEqual(was.Interface(), is.Interface()):
			into.Field(i).Set(is)
		}
	}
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
	// Under input.Auto, a version is that of the decoder of Cts.
	name := s.Resolved(true).Decoder
	versions := decoder.Versions(name)
	if len(versions) == 0 {
		return input.Errorf("settings", 0, "there is no decoder %q; use auto, %s", name, strings.Join(decoder.Names(), ", "))
	}
	if s.DecoderVersion != "" && !slices.Contains(versions, s.DecoderVersion) {
		return input.Errorf("settings", 0, "decoder %s has no version %.20q; use %s", name, s.DecoderVersion, strings.Join(versions, " or "))
	}
	err := checkDenoiser(ctx, s.Resolved(false), plugins)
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
