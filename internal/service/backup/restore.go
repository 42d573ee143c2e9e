package backup

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/atomicfile"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/warning"
)

// ErrOccupied is wrapped by the refusal to restore over a file.
var ErrOccupied = errors.New("is there already")

// Options say where and how a backup is restored.
type Options struct {
	// Log is the path of the log, or of a folder in which the log gets the name that it had.
	Log string
	// Replace allows a log to be there already.
	Replace bool
	// Writing is for logging the erasures that came after the backup.
	Writing eventlog.Options
}

// Restored says what Restore did.
type Restored struct {
	Log  string
	Head eventlog.Head
	// Replaced is where the log that was there is kept, if there was one.
	Replaced string
	// Erased are the people whose names were erased after the backup, and have been erased again.
	Erased   []string
	Warnings []warning.Warning
}

// Restore checks the backup at path, and puts its log and names in place. It changes nothing unless the
// log verifies. The files that were there are kept under other names. A daemon may be using them.
func Restore(ctx context.Context, path string, opts Options) (Restored, error) {
	archive, err := zip.OpenReader(path)
	if errors.As(err, new(*fs.PathError)) {
		return Restored{}, err
	}
	if err != nil {
		return Restored{}, unsound(path, err)
	}
	defer archive.Close()
	packedLog, packedNames, err := contents(&archive.Reader)
	if err != nil {
		return Restored{}, unsound(path, err)
	}
	r := &restoration{Restored: Restored{Log: opts.Log}, backup: path}
	info, err := os.Stat(opts.Log)
	if err == nil && info.IsDir() {
		r.Log = filepath.Join(opts.Log, packedLog.Name)
	}
	_, err = os.Lstat(r.Log)
	r.occupied = err == nil
	if r.occupied && !opts.Replace {
		return Restored{}, fmt.Errorf("%s %w", r.Log, ErrOccupied)
	}
	// The folder is beside the log, so that a rename moves the log into place. No name is ever written to it.
	r.scratch, err = os.MkdirTemp(filepath.Dir(r.Log), ".restore-")
	if err != nil {
		return Restored{}, fmt.Errorf("cannot write %s: %w", r.Log, errors.Unwrap(err))
	}
	defer os.RemoveAll(r.scratch)

	steps := []func() error{
		func() error { return r.unpackLog(ctx, packedLog) },
		func() error { return r.unpackNames(packedNames) },
		func() error { return r.repeatErasures(opts.Writing) },
		ctx.Err,
		r.placeNames,
		r.placeLog,
	}
	for _, step := range steps {
		err = step()
		if err != nil {
			return Restored{}, err
		}
	}
	return r.Restored, nil
}

func unsound(path string, cause error) error {
	return fmt.Errorf("%s is not a backup of gtpipe, or is damaged (%w); nothing was restored", path, cause)
}

// restoration is one Restore under way.
type restoration struct {
	Restored
	backup, scratch string
	// occupied says that a file is at the log's path.
	occupied bool
	logID    string
	// names is nil if the backup has none.
	names *directory.File
	// allErased are the people who were erased, before the backup or after it.
	allErased []string
}

func (r *restoration) unpackedLog() string { return filepath.Join(r.scratch, "backup") }

func (r *restoration) warn(code warning.Code, format string, args ...any) {
	r.Warnings = append(r.Warnings, warning.New(code, warning.Subjects{}, format, args...))
}

func (r *restoration) unpackLog(ctx context.Context, packed *zip.File) error {
	err := atomicfile.Write(r.unpackedLog(), func(w io.Writer) error { return unpack(w, packed) })
	if errors.As(err, new(*fs.PathError)) {
		return err
	}
	if err != nil {
		return unsound(r.backup, err)
	}
	report, err := eventlog.Verify(ctx, r.unpackedLog(), eventlog.VerifyOptions{})
	if err != nil {
		return fmt.Errorf("checking the log in %s: %w", r.backup, err)
	}
	if !report.OK {
		return unsound(r.backup, report.Faults[0])
	}
	return nil
}

func (r *restoration) unpackNames(packed *zip.File) error {
	if packed == nil {
		r.warn(warning.NamesUnavailable, "%s was made while the names were unavailable, and has none; send the list of people again", r.backup)
		return nil
	}
	var text bytes.Buffer
	err := unpack(&text, packed)
	if err != nil {
		return unsound(r.backup, err)
	}
	file, err := directory.Parse(text.Bytes())
	if err != nil {
		return unsound(r.backup, err)
	}
	r.names = &file
	return nil
}

// repeatErasures logs, in the unpacked log, the erasures that only the files in place know of.
func (r *restoration) repeatErasures(writing eventlog.Options) (err error) {
	log, err := eventlog.Open(r.unpackedLog(), writing)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, log.Close()) }()
	view := log.View()
	r.logID, err = names.LogID(view)
	if err != nil {
		return err
	}
	if r.names != nil && r.names.Log != r.logID {
		return unsound(r.backup, errors.New("its names belong to another log"))
	}
	logged, err := names.ErasedSince(view, 0)
	if err != nil {
		return err
	}
	r.allErased = slices.Compact(slices.Sorted(slices.Values(slices.Concat(logged, r.erasedByNames(), r.erasedByLog()))))
	r.Erased = slices.DeleteFunc(slices.Clone(r.allErased), func(person string) bool { return slices.Contains(logged, person) })
	if len(r.Erased) == 0 {
		r.Head, err = view.Head()
		return err
	}
	last, err := view.Read(view.Seq())
	if err == nil && last.GetSignature() != nil && writing.Signer == nil {
		r.warn(warning.Unsigned, "the log is signed, but without --sign-key the erasures that are added to it are not")
	}
	today, err := cohort.Today(view)
	if err != nil {
		return err
	}
	action := input.Action{Kind: input.Erased, Date: today, People: r.Erased, Reason: "erased after the backup was made"}
	r.Head, err = log.Append(func(a *eventlog.Appender) { a.Add(today, eventlog.NewAction("restore", action)) })
	return err
}

// erasedByNames returns the people whom the names file in place has erased, if it is the same cohort's.
func (r *restoration) erasedByNames() []string {
	text, err := os.ReadFile(names.Path(r.Log))
	if err != nil {
		return nil
	}
	file, err := directory.Parse(text)
	if err != nil || file.Log != r.logID {
		return nil
	}
	return file.Erased()
}

// erasedByLog returns the people whom the log in place has erased, if it is the same cohort's.
func (r *restoration) erasedByLog() []string {
	if !r.occupied {
		return nil
	}
	people, err := r.readErasures(r.Log)
	if errors.Is(err, eventlog.ErrInUse) {
		// A daemon has the log. A copy is torn only if an append falls into it, and then fails its checks.
		live := filepath.Join(r.scratch, "live")
		err = copyFile(live, r.Log)
		if err == nil {
			people, err = r.readErasures(live)
		}
	}
	if err != nil {
		r.warn(warning.ErasuresUnknown, "the log that is replaced cannot be read whole (%v); check that every name that was erased since the backup is still gone", err)
	}
	return people
}

func (r *restoration) readErasures(path string) ([]string, error) {
	log, err := eventlog.OpenReadOnly(path)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	id, err := names.LogID(log.View())
	if err != nil || id != r.logID {
		return nil, err
	}
	return names.ErasedSince(log.View(), 0)
}

func copyFile(to, from string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	return atomicfile.Write(to, func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
}

// placeNames goes before placeLog, so that a daemon finds the names when it opens the restored log.
func (r *restoration) placeNames() error {
	if r.names == nil {
		return nil
	}
	path := names.Path(r.Log)
	err := names.KeepCopy(path)
	if err != nil {
		return err
	}
	err = atomicfile.Write(path, r.names.Erase(r.allErased...).Write)
	if err != nil {
		return err
	}
	return names.ScrubAside(path, r.allErased)
}

func (r *restoration) placeLog() error {
	if r.occupied {
		r.Replaced = names.FreePath(r.Log + ".replaced")
		// With a second link, a daemon never finds the cohort missing. Not every file system has links.
		err := os.Link(r.Log, r.Replaced)
		if err != nil {
			err = os.Rename(r.Log, r.Replaced)
		}
		if err != nil {
			return err
		}
	}
	err := os.Rename(r.unpackedLog(), r.Log)
	if err != nil {
		return err
	}
	return atomicfile.SyncFolder(filepath.Dir(r.Log))
}
