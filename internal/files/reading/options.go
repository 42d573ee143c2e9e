package reading

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// DefaultMaxBytes is the most that a file may hold once unpacked.
const DefaultMaxBytes = 2 << 30

// Options settle what a file leaves open. The zero value reads any file that
// is not ambiguous.
type Options struct {
	// Date is given to rows that have none.
	Date input.Day
	// StartDate is the day at whose start a sensor list's clock reads 0.
	StartDate input.Day
	// DateOrder is "dmy", "mdy" or "ymd". Empty leaves it to the file's dates.
	DateOrder string
	// Decimal is "point" or "comma". Empty leaves it to the file's numbers.
	Decimal string
	// Encoding names the code page of text that is not Unicode.
	Encoding string
	// Sheet names the sheet of a workbook.
	Sheet string
	// Columns maps our name for a column to the file's heading, or to the
	// column's number from 1. Of several, the last that the file has is taken.
	Columns map[string][]string
	// Groups are further headings of a list of people to keep as groups.
	Groups []string
	// SampleDate is that of the samples which some individual tests are of.
	SampleDate input.Day
	// OnlyPresent reads a list of people as a register, and skips the absent.
	OnlyPresent bool
	// PresentOn is the day that such a register is wanted for, or Undated.
	PresentOn input.Day
	// Layout says what the lines of a pool layout stand for: "pairs",
	// "by-pool" or "by-person".
	Layout string
	// EmptySlots are further ids that stand for nobody in a layout, and
	// RealPeople are ids that are people though they do not look it.
	EmptySlots, RealPeople []string
	// Step is the time that one line of a sensor list stands for, and Clock is
	// "steps" if its times count those and not seconds.
	Step  time.Duration
	Clock string

	// CtCutoff is the Ct from which a pool is negative; 0 is input.DefaultCtCutoff.
	CtCutoff float64
	// Targets are the qPCR targets or dyes that show infection.
	Targets []string
	// PoolFrom is "sample", "well" or "map". Empty takes sample names if there are any.
	PoolFrom string
	// InternalControls are targets that must amplify in a negative pool.
	InternalControls []string
	// NegativeControls and PositiveControls name samples or wells, beside
	// those that the file marks as controls.
	NegativeControls, PositiveControls []string
	// IgnoredTargets and IgnoredSamples have no bearing on the results.
	IgnoredTargets, IgnoredSamples []string
	// FailedControl is "warn" to keep the results that a failed control would
	// make invalid.
	FailedControl string
	// EarlyRun is "warn" to accept an export whose run is dated before its samples.
	EarlyRun string

	// Shared says that these options serve several files, so that a file need
	// not have the Sheet or the Columns that they name.
	Shared bool
	// MaxBytes limits the file once unpacked; 0 is DefaultMaxBytes. It is the
	// operator's setting, so Set does not reach it.
	MaxBytes int64
	// Strict stops a file that has a column, row or sheet which is neither read nor
	// declared harmless. It is the cohort's setting, so Set does not reach it.
	Strict bool
	// Conventions are the cohort's. They hold where Set has not said otherwise.
	Conventions []input.Convention
	// WithOutline asks for an outline of the file, in the report or with a refusal.
	WithOutline bool
	// Known tells a run's pools from its other samples. It may be nil.
	Known qpcr.Known

	// ignoredColumns, ignoredRows and ignoredSheets are what the user has declared harmless, as patterns in lower case.
	ignoredColumns, ignoredRows, ignoredSheets []string
	// ignoredTexts holds ignoredRows with their numbers.
	ignoredTexts []string
	// values holds the declared meanings of cells, by "heading=text" in lower case.
	values map[string]Meaning

	// said is what Set was given, and conventional what For took from Conventions.
	said, conventional []input.Convention
}

// Option describes one name that Options.Set accepts. Flags, query parameters,
// message headers and option files all use these names.
type Option struct {
	Name string
	// Value is a placeholder for the value in help text.
	Value string
	Help  string
	scope scope
	set   func(o *Options, value string) error
}

// OptionList returns every option, in the order in which help shows them.
func OptionList() []Option {
	return []Option{
		{"date", "YYYY-MM-DD", "date of rows that have none, such as those of an instrument's export", ofFile,
			func(o *Options, v string) error { return o.Date.UnmarshalText([]byte(v)) }},
		{"start-date", "YYYY-MM-DD", "day on which the clock of a proximity sensor list (t i j) starts", ofFile,
			func(o *Options, v string) error { return o.StartDate.UnmarshalText([]byte(v)) }},
		{"date-order", "dmy|mdy|ymd", "order of day, month and year in dates such as 03/04/2026", ofKind,
			func(o *Options, v string) error { return choose(&o.DateOrder, v, "dmy", "mdy", "ymd") }},
		{"decimal", "point|comma", "decimal mark in numbers such as 1,250", ofKind,
			func(o *Options, v string) error { return choose(&o.Decimal, v, "point", "comma") }},
		{"encoding", "NAME", "code page of text that is not Unicode (default windows-1252)", ofKind, (*Options).setEncoding},
		{"sheet", "NAME", "sheet to read from a workbook", ofKind,
			func(o *Options, v string) error { o.Sheet = v; return nil }},
		{"column", "OURS=THEIRS", "heading or number of a column, as in person=Badge, or none; may be repeated", ofKind, (*Options).setColumn},
		{"ignore-column", "NAMES", "columns that are not read and have no bearing on any row; may be repeated", ofKind,
			func(o *Options, v string) error { return addHeadings(&o.ignoredColumns, v) }},
		{"value", "HEADING=TEXT:MEANING", "what a text means in a column: " + strings.Join(meanings, ", ") + "; may be repeated", ofKind, (*Options).setValue},
		{"ignore-row", "TEXT", "a title or remark that has no bearing on any row; its numbers may differ; may be repeated", ofKind, (*Options).addIgnoredRow},
		{"ignore-sheet", "NAMES", "sheets of a workbook that have no bearing on the sheet that is read; may be repeated", ofKind,
			func(o *Options, v string) error { return addHeadings(&o.ignoredSheets, v) }},
		{"group", "HEADING", "column of people to keep as a group, beside class, team, dorm and the like; may be repeated", ofKind,
			func(o *Options, v string) error { return addNames(&o.Groups, v) }},
		{"sample-date", "YYYY-MM-DD", "date of the samples that individual tests are of, whatever day they ran", ofFile,
			func(o *Options, v string) error { return o.SampleDate.UnmarshalText([]byte(v)) }},
		{"layout", "pairs|by-pool|by-person", "what each line of a pool layout stands for", ofKind,
			func(o *Options, v string) error { return choose(&o.Layout, v, "pairs", "by-pool", "by-person") }},
		{"empty-slot", "NAMES", "further words that stand for nobody in a pool layout", ofKind,
			func(o *Options, v string) error { return addNames(&o.EmptySlots, v) }},
		{"real-person", "NAMES", "ids that are people, though they look like a filler, a list, a range or a heading", ofKind,
			func(o *Options, v string) error { return addNames(&o.RealPeople, v) }},
		{"step", "DURATION", "time that one line of a sensor list stands for, as in 5m (default what the times show, or 20s)", ofKind, (*Options).setStep},
		{"clock", "seconds|steps", "what the times of a sensor list count", ofKind,
			func(o *Options, v string) error { return choose(&o.Clock, v, "seconds", "steps") }},
		{"ct-cutoff", "CT", "Ct from which a pool is negative (default 40)", ofFile, (*Options).setCtCutoff},
		{"target", "NAMES", "qPCR targets or dyes that show infection, as in N1,N2", ofAssay,
			func(o *Options, v string) error { return addNames(&o.Targets, v) }},
		{"pool-from", "sample|well|map", "what names the pools in a qPCR export (default sample; if none is named, well or the plate map)", ofKind,
			func(o *Options, v string) error { return choose(&o.PoolFrom, v, "sample", "well", "map") }},
		{"internal-control", "NAMES", "qPCR targets that must amplify for a negative to count, as in MS2", ofAssay,
			func(o *Options, v string) error { return addNames(&o.InternalControls, v) }},
		{"negative-control", "NAMES", "samples or wells that must not amplify, beside those the file marks", ofAssay,
			func(o *Options, v string) error { return addNames(&o.NegativeControls, v) }},
		{"positive-control", "NAMES", "samples or wells that must amplify, beside those the file marks", ofAssay,
			func(o *Options, v string) error { return addNames(&o.PositiveControls, v) }},
		{"ignore-target", "NAMES", "qPCR targets or dyes that neither show infection nor are controls", ofAssay,
			func(o *Options, v string) error { return addNames(&o.IgnoredTargets, v) }},
		{"ignore-sample", "NAMES", "samples or wells of a run that are neither pools nor controls; * stands for any beginning or end", ofAssay,
			func(o *Options, v string) error { return addNames(&o.IgnoredSamples, v) }},
		{"failed-control", "invalid|warn", "what a failed control does to the results it guards (default invalid)", ofFile,
			func(o *Options, v string) error { return choose(&o.FailedControl, v, "invalid", "warn") }},
		{"early-run", "refuse|warn", "what to do with an export whose run is dated before its samples, as by a wrong clock (default refuse)", ofFile,
			func(o *Options, v string) error { return choose(&o.EarlyRun, v, "refuse", "warn") }},
	}
}

func choose(field *string, value string, choices ...string) error {
	value = strings.ToLower(value)
	if !slices.Contains(choices, value) {
		return fmt.Errorf("%q is not one of %s", value, strings.Join(choices, ", "))
	}
	*field = value
	return nil
}

func addNames(field *[]string, value string) error {
	names := slices.Clone(*field)
	for name := range strings.SplitSeq(value, ",") {
		if name = strings.TrimSpace(name); name == "" {
			return errors.New("a name is empty; separate names with single commas")
		}
		names = append(names, name)
	}
	*field = names
	return nil
}

func (o *Options) setCtCutoff(value string) error {
	ct, err := strconv.ParseFloat(value, 64)
	if err != nil || !(ct > 0 && ct <= input.MaxCt) {
		return fmt.Errorf("%q is not a Ct above 0 and at most %d", value, input.MaxCt)
	}
	o.CtCutoff = ct
	return nil
}

// Cutoff is CtCutoff or its default.
func (o *Options) Cutoff() float64 { return cmp.Or(o.CtCutoff, input.DefaultCtCutoff) }

func (o *Options) setStep(value string) error {
	if cellvalue.IsWhole(value) {
		value += "s"
	}
	minutes, err := new(cellvalue.Numbers).Minutes(value, 1)
	if o.Step = time.Duration(math.Round(float64(minutes)*60)) * time.Second; err != nil || o.Step < time.Second || o.Step > 24*time.Hour {
		return fmt.Errorf("%q is not a time from a second to a day, such as 20s or 5m", value)
	}
	return nil
}

func (o *Options) setEncoding(value string) error {
	if err := fileformat.CheckEncoding(value); err != nil {
		return err
	}
	o.Encoding = value
	return nil
}

func (o *Options) setColumn(value string) error {
	name, heading, _ := strings.Cut(value, "=")
	name, heading = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(heading)
	if heading == "" || !slices.Contains(column.FieldNames[:], name) {
		return fmt.Errorf("%q is not of the form OURS=THEIRS, where OURS is one of %s", value, strings.Join(column.FieldNames[:], ", "))
	}
	columns := map[string][]string{}
	maps.Copy(columns, o.Columns)
	columns[name] = append(slices.Clip(columns[name]), heading)
	o.Columns = columns
	return nil
}

// Rules gives the options that judge a qPCR run.
func (o *Options) Rules() qpcr.Rules {
	return qpcr.Rules{
		Cutoff: o.Cutoff(), Targets: o.Targets, PoolFrom: o.PoolFrom, OnlyWarn: o.FailedControl == "warn",
		InternalControls: o.InternalControls, NegativeControls: o.NegativeControls, PositiveControls: o.PositiveControls,
		IgnoredTargets: o.IgnoredTargets, IgnoredSamples: o.IgnoredSamples, Known: o.Known,
	}
}

func (o *Options) choices() column.Choices {
	return column.Choices{Columns: o.Columns, Targets: o.Targets, InternalControls: o.InternalControls, Groups: o.Groups}
}
