package daemon

import (
	"cmp"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/reading"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/fileoptions"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// Upload says what a file is and how to take it.
type Upload struct {
	// Actor says who sent it, and goes into the log.
	Actor string
	Kind  input.Kind
	// Name is the file's name, for messages and the log. Empty takes the kind's.
	Name string
	// Replace drops the rows that the file lacks, on the dates that it covers.
	// Strict and DryRun are as in stages.Submission.
	Replace, Strict, DryRun bool
	// Reason and KeepTested are as in stages.Submission too.
	Reason     string
	KeepTested bool
	// Blind is as in stages.Submission too.
	Blind bool
	// Remember keeps the options of reading as the cohort's conventions.
	Remember bool
	// ShowNames lets a dry run tell the names that would change, and not only count them.
	ShowNames bool
	Read      table.Options
}

// UploadOptions returns the names that Upload.Set accepts.
func UploadOptions() []string {
	names := []string{"name", "replace", "strict", "dry-run", "reason", "keep-tested", "remember"}
	for _, option := range reading.OptionList() {
		names = append(names, option.Name)
	}
	return names
}

// Set sets an option from text, as in a query, a header or a file of options.
// A refusal is an *input.Error.
func (u *Upload) Set(name, value string) (err error) {
	switch name {
	case "name":
		u.Name = value
	case "reason":
		u.Reason = value
	case "keep-tested":
		u.KeepTested, err = ParseSwitch(value)
	case "remember":
		u.Remember, err = ParseSwitch(value)
	case "replace":
		u.Replace, err = ParseSwitch(value)
	case "strict":
		u.Strict, err = ParseSwitch(value)
	case "dry-run":
		u.DryRun, err = ParseSwitch(value)
	default:
		if !slices.Contains(UploadOptions(), name) {
			return input.Errorf("", 0, "there is no option %q; use %s", name, strings.Join(UploadOptions(), ", "))
		}
		// An unset variable in a script must not make the rows undated.
		if name == "date" && strings.TrimSpace(value) == "" {
			return input.Errorf("", 0, "date is empty; give YYYY-MM-DD, or leave it out")
		}
		err = u.Read.Set(name, value)
	}
	if err != nil {
		return input.Errorf("", 0, "%s: %v", name, err)
	}
	return nil
}

// ParseSwitch reads an option that is on or off. With no value it is on.
func ParseSwitch(value string) (bool, error) {
	on, err := strconv.ParseBool(cmp.Or(value, "true"))
	if err != nil {
		return false, fmt.Errorf("%q is neither true nor false", value)
	}
	return on, nil
}

// Taken says how an upload was understood and what it changed.
type Taken struct {
	stages.Receipt
	// Report's warnings are among the receipt's too.
	Report table.Report `json:"report"`
	DryRun bool         `json:"dry_run"`
	// Names counts the people whose name or phone number was stored, changed or cleared.
	Names int `json:"names,omitempty"`
	// NameChanges is what a dry run would do to names and phone numbers.
	NameChanges names.Changes `json:"name_changes,omitzero"`
	// Table holds the file's rows.
	Table *input.Table `json:"-"`
}

// Take reads a file and logs what is new in it. When it returns without an
// error the rows are on disk. Refused says whether an error is the file's fault.
func (c *Cohort) Take(ctx context.Context, u Upload, body *Body) (Taken, error) {
	// One upload at a time bounds the memory of a cohort's tables, and its
	// share of the daemon's readers.
	leave, err := enter(ctx, c.uploading)
	if err != nil {
		return Taken{}, err
	}
	defer leave()
	sub := stages.Submission{Actor: u.Actor, Strict: u.Strict, DryRun: u.DryRun, Reason: u.Reason, KeepTested: u.KeepTested}
	sub.Blind = u.Blind
	if u.Replace {
		sub.Mode = stages.Replace
	}
	if err := fileoptions.Inform(&u.Read, c.View()); err != nil {
		return Taken{}, err
	}
	t, report, err := c.read(ctx, u, body)
	if err != nil {
		c.noteInput(u.Kind.String(), sub, stages.Receipt{}, err)
		return Taken{}, err
	}
	if sub.Tables, sub.RealPeople = []*input.Table{t}, fileoptions.RealPeople(u.Read); u.Remember {
		sub.Conventions = u.Read.Remember(u.Kind)
	}
	submit := func(ctx context.Context, sub stages.Submission) (stages.Receipt, error) {
		return c.submit(ctx, u.Kind.String(), sub)
	}
	// The names are outside the log, and must keep to the request's terms too.
	receipt, changes, err := c.names.Submit(ctx, submit, underTerms(ctx, sub), report)
	if err != nil {
		return Taken{}, err
	}
	b := receipt.Batches[0]
	receipt.SetWarnings(slices.Concat(report.WarningDetails, receipt.WarningDetails, c.undoing(b, t.Source))...)
	if b.Added+b.Changed > 0 {
		// The rows are on disk, so a failure to read must not make them look refused.
		unexpected, _ := roster.Unexpected(c.View(), t)
		receipt.Warn(unexpected...)
	}
	taken := Taken{Receipt: receipt, Report: report, DryRun: u.DryRun, Table: t}
	switch {
	case !u.DryRun:
		taken.Names = changes.Count()
	case u.ShowNames:
		taken.NameChanges = changes
	default:
		taken.NameChanges = changes.OnlyCounts()
	}
	return taken, nil
}

// undoing warns of a file that comes again after it was corrected. Only its
// sender knows whether that is meant.
func (c *Cohort) undoing(b stages.Batch, source input.Source) []warning.Warning {
	if b.Changed+b.Dropped == 0 {
		return nil
	}
	// The rows are on disk, so a failure to read must not make them look refused.
	earlier, _ := c.Batches(Span{b.Dates[0], b.Dates[len(b.Dates)-1]})
	for _, e := range earlier {
		if e.Seq != b.Seq && e.Retraction == nil && e.SHA256 == hex.EncodeToString(source.SHA256) {
			rows := phrase.Count(b.Changed+b.Dropped, "row")
			w := warning.New(warning.CorrectionUndone, warning.Subjects{File: b.Source, Batch: e.Seq, Dates: b.Dates},
				"%s is the same file as batch %d, and undoes later corrections to %s; if that is not meant, retract it", b.Source, e.Seq, rows)
			return []warning.Warning{w.Plainly("%s is the same file as upload %d, and undoes later corrections to %s", b.Source, e.Seq, rows)}
		}
	}
	return nil
}

// read needs u.Read to have been through fileoptions.Inform.
func (c *Cohort) read(ctx context.Context, u Upload, body *Body) (*input.Table, table.Report, error) {
	settings, _, err := cohort.Settings(c.View(), cmp.Or(u.Read.Date, input.LastDay))
	if err != nil {
		return nil, table.Report{}, err
	}
	// The log keeps the Ct and judges it by the settings, so another cutoff
	// here would be accepted and then ignored.
	if given := u.Read.CtCutoff; given != 0 && given != settings.CtCutoff {
		return nil, table.Report{}, input.Errorf("", 0, "ct-cutoff %g is not the cohort's, %g; change ct_cutoff in its settings", given, settings.CtCutoff)
	}
	u.Read.CtCutoff, u.Read.MaxBytes = settings.CtCutoff, c.daemon.MaxUpload()
	// A plate's results need not queue behind other cohorts' large files.
	if body.file != nil {
		leave, err := enter(ctx, c.daemon.parsing)
		if err != nil {
			return nil, table.Report{}, err
		}
		defer leave()
	}
	return table.Read(ctx, body.reader(), cmp.Or(u.Name, u.Kind.String()), u.Kind, u.Read)
}

// Declare makes what was set on opts the cohort's conventions, in place of all earlier ones.
func (c *Cohort) Declare(ctx context.Context, actor string, opts table.Options) (stages.Receipt, error) {
	leave, err := enter(ctx, c.uploading)
	if err != nil {
		return stages.Receipt{}, err
	}
	defer leave()
	return c.submit(ctx, "settings", stages.Submission{Actor: actor, Conventions: opts.Remember(0)})
}
