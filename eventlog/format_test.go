package eventlog_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/builtin"
)

func madeBy(version string, denoiser *eventlog.Denoiser) *eventlog.Prior {
	return &eventlog.Prior{Provenance: &eventlog.Provenance{Decoder: "gamp", DecoderVersion: version, Denoiser: denoiser}}
}

// declaring returns conventions that hold one of format 2, and then the given one.
func declaring(option, value string) *eventlog.Conventions {
	return eventlog.NewConventions("", []input.Convention{{Option: "target", Value: "N1"}, {Option: option, Value: value}})
}

func TestALogHasTheLowestFormatThatHoldsIt(t *testing.T) {
	for name, c := range map[string]struct {
		body eventlog.Body
		want uint32
	}{
		"old settings":                  {&eventlog.Settings{Decoder: "bp"}, 1},
		"old maths":                     {madeBy("1", &eventlog.Denoiser{Name: "seir", Version: "1", Builtin: true}), 1},
		"a drop-in":                     {madeBy("1", &eventlog.Denoiser{Name: "mine", Version: "7"}), 1},
		"an old warning":                {&eventlog.Decision{Warnings: []*eventlog.Warning{{Code: "saturated"}}}, 1},
		"a new event":                   {&eventlog.Action{Action: "note", People: "p1\n", Reason: "away"}, 2},
		"a new field":                   {&eventlog.Settings{Decoder: "bp", Policy: &eventlog.Policy{}}, 2},
		"a new field deep inside":       {madeBy("1", &eventlog.Denoiser{Name: "mine", UsesLevels: true}), 2},
		"a new decoder":                 {&eventlog.Settings{Decoder: "levels"}, 2},
		"an unreleased decoder":         {&eventlog.Settings{Decoder: "other"}, 3},
		"a new decoder version":         {madeBy("2", nil), 3},
		"a new built-in":                {madeBy("1", &eventlog.Denoiser{Name: "kinetics", Version: "1", Builtin: true}), 2},
		"an unreleased built-in":        {madeBy("1", &eventlog.Denoiser{Name: "other", Version: "1", Builtin: true}), 3},
		"a new built-in version":        {madeBy("1", &eventlog.Denoiser{Name: "seir", Version: "2", Builtin: true}), 3},
		"a new kind":                    {&eventlog.Batch{Kind: 7}, 2},
		"a new warning":                 {&eventlog.Decision{Warnings: []*eventlog.Warning{{Code: "saturated"}, {Code: "assay"}}}, 2},
		"an unreleased warning":         {&eventlog.Decision{Warnings: []*eventlog.Warning{{Code: "saturated"}, {Code: "other"}}}, 3},
		"the default settings":          {eventlog.NewSettings("", input.DefaultSettings()), 2},
		"strict files":                  {&eventlog.Settings{Decoder: "bp", StrictFiles: true}, 3},
		"a released option":             {declaring("ignore-column", "Order"), 2},
		"a released column":             {declaring("column", " Person = Badge"), 2},
		"a heading that ends in none":   {declaring("column", "person=Anone"), 2},
		"a sheet named none":            {declaring("sheet", "none"), 2},
		"the option value":              {declaring("value", "ok=negative"), 3},
		"the option ignore-row":         {declaring("ignore-row", "Total"), 3},
		"the option ignore-sheet":       {declaring("ignore-sheet", "Notes"), 3},
		"a field without a column":      {declaring("column", "family=none"), 3},
		"none with spaces and capitals": {declaring("column", "family = None"), 3},
		"an unreleased column":          {declaring("column", "other=Badge"), 3},
	} {
		log := newLog(t, eventlog.Options{Scratch: true})
		addEvent(log, c.body)
		addEvent(log, &eventlog.Close{})
		if got := must(log.View().Format()); got != c.want {
			t.Errorf("%s: format %d, want %d", name, got, c.want)
		}
	}
}

func TestAFailedAppendLeavesTheFormat(t *testing.T) {
	log := newLog(t, eventlog.Options{Scratch: true})
	_, err := log.Append(func(a *eventlog.Appender) {
		a.Add(someDay, &eventlog.Settings{Decoder: "other"})
		a.Add(someDay, &eventlog.Rows{})
	})
	if format := must(log.View().Format()); err == nil || format != 1 {
		t.Errorf("format %d after the error %v", format, err)
	}
}

// The chain does not cover the format number, so Verify must derive it.
func TestVerifyNoticesALoweredFormat(t *testing.T) {
	path, settings := filepath.Join(t.TempDir(), "test.log"), input.DefaultSettings()
	settings.Decoder = "levels"
	log := must(eventlog.Open(path, eventlog.Options{Scratch: true}))
	addEvent(log, eventlog.NewSettings("", settings))
	log.Close()
	if report := must(eventlog.Verify(t.Context(), path, eventlog.VerifyOptions{})); !report.OK {
		t.Fatal(report)
	}
	logtest.Edit(t, path, func(tx *bolt.Tx) error { return tx.Bucket([]byte("gtpipe")).Put([]byte("format"), []byte{0, 0, 0, 1}) })
	if report := must(eventlog.Verify(t.Context(), path, eventlog.VerifyOptions{})); !strings.Contains(report.String(), "needs format 2") {
		t.Error(report)
	}
}

func TestVerifyOfALogThatSaysFormat2(t *testing.T) {
	strict := input.DefaultSettings()
	strict.StrictFiles = true
	for name, c := range map[string]struct {
		body  eventlog.Body
		sound bool
	}{
		"strict files":         {eventlog.NewSettings("", strict), false},
		"an unreleased option": {declaring("ignore-sheet", "Notes"), false},
		// The release of format 2 could log this convention itself.
		"a column headed none": {declaring("column", "family=none"), true},
	} {
		path := filepath.Join(t.TempDir(), "test.log")
		log := must(eventlog.Open(path, eventlog.Options{Scratch: true}))
		addEvent(log, c.body)
		log.Close()
		logtest.Edit(t, path, func(tx *bolt.Tx) error { return tx.Bucket([]byte("gtpipe")).Put([]byte("format"), []byte{0, 0, 0, 2}) })
		report := must(eventlog.Verify(t.Context(), path, eventlog.VerifyOptions{}))
		if report.OK != c.sound || !c.sound && !strings.Contains(report.String(), "needs format 3") {
			t.Errorf("%s: %v", name, report)
		}
	}
}

func TestAnUnknownFieldIsNeverPassedOver(t *testing.T) {
	param := &eventlog.Value{Name: "days"}
	param.ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), 1))
	settings := &eventlog.Settings{Decoder: "gamp", Params: []*eventlog.Value{{}, param}}
	events := logtest.Events{
		{Body: &eventlog.Event_Genesis{Genesis: &eventlog.Genesis{Format: 1}}},
		{Body: &eventlog.Event_Settings{Settings: settings}},
	}
	log := must(eventlog.OpenReadOnly(events.Forge(t, false)))
	defer log.Close()
	_, errRead := log.View().Read(2)
	_, errDecode := eventlog.Decode(must(proto.Marshal(events[1])))
	_, errAppend := newLog(t, eventlog.Options{Scratch: true}).Append(func(a *eventlog.Appender) { a.Add(someDay, settings) })
	if !errors.Is(errRead, eventlog.ErrDamaged) || errDecode == nil || errAppend == nil {
		t.Errorf("reading gave %v, decoding %v and appending %v", errRead, errDecode, errAppend)
	}
}

// A log must be refused by every release that would misread it. So whatever this build
// can write must be in the last released format, unless highestFormat has been raised.
func TestWhatNoReleaseCanHoldNeedsANewFormat(t *testing.T) {
	var unreleased []string
	check := func(what string, m proto.Message) {
		if !eventlog.IsReleased(m) {
			unreleased = append(unreleased, what)
		}
	}
	for _, d := range decoder.All() {
		check("decoder "+d.Name+" "+d.Version, &eventlog.Provenance{Decoder: d.Name, DecoderVersion: d.Version})
	}
	for _, d := range builtin.Denoisers() {
		check("denoiser "+d.Name+" "+d.Version, &eventlog.Denoiser{Name: d.Name, Version: d.Version, Builtin: true})
	}
	for _, option := range reading.OptionList() {
		// The value matters only to the option column, whose fields follow.
		check("option "+option.Name, &eventlog.Convention{Option: option.Name, Value: "person=Badge"})
	}
	for _, field := range column.FieldNames {
		check("column "+field, &eventlog.Convention{Option: "column", Value: field + "=Badge"})
	}
	messages := (&eventlog.Event{}).ProtoReflect().Descriptor().ParentFile().Messages()
	for i := range messages.Len() {
		message := messages.Get(i)
		for k := range message.Fields().Len() {
			field := message.Fields().Get(k)
			if !slices.Contains(eventlog.ReleasedFields(message.Name()), field.Number()) {
				unreleased = append(unreleased, "field "+string(field.FullName()))
			}
		}
	}
	if len(unreleased) > 0 && eventlog.HighestFormat() == eventlog.ReleasedFormats() {
		t.Errorf("raise highestFormat, since no released format holds %s", strings.Join(unreleased, ", "))
	}
}
