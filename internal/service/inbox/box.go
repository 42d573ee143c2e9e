package inbox

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/filestamp"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// folderMode lets the umask decide whether a lab's group may write.
const folderMode = 0o770

// box is one cohort's inbox.
type box struct {
	daemon      *daemon.Daemon
	cohort, dir string
	settle      time.Duration

	// drops are the files of the last visit, by name.
	drops map[string]*drop
	// trouble is what was last logged, so that it is logged once.
	trouble string
}

// drop is a file as it has been since some time.
type drop struct {
	// name is relative to the box, with slashes.
	name string
	// kind is 0 if neither the folder nor the name gives one.
	kind  input.Kind
	file  fs.FileInfo
	since time.Time
	// doubted marks a packed file that was refused, and gets more time to grow.
	doubted bool
	// verdict is kept until the file is moved. Taking it again meanwhile could
	// undo a correction.
	verdict *verdict
}

// visit deals with the files that are ready.
func (b *box) visit(ctx context.Context, now time.Time) {
	c, err := b.daemon.Cohort(b.cohort)
	if err != nil {
		return // the files wait, and the daemon has logged why
	}
	trouble := ""
	if err := b.empty(ctx, c, now); err != nil && ctx.Err() == nil {
		trouble = withoutNames(err)
	}
	if trouble != "" && trouble != b.trouble {
		b.daemon.Logger().Error().Str("cohort", b.cohort).Str("error", trouble).Msg("files wait in the inbox")
	}
	b.trouble = trouble
}

func (b *box) empty(ctx context.Context, c *daemon.Cohort, now time.Time) error {
	if err := os.MkdirAll(b.dir, folderMode); err != nil {
		return err
	}
	// A Root keeps a lab's symbolic links from leading out of its folder.
	root, err := os.OpenRoot(b.dir)
	if err != nil {
		return err
	}
	defer root.Close()
	drops, err := b.list(root, now)
	// A correction must not overtake the file that it corrects.
	held := make(map[input.Kind]bool)
	for _, d := range drops {
		if d.verdict == nil && !held[d.kind] {
			var failure error
			d.verdict, failure = b.take(ctx, c, root, d, now.Sub(d.since))
			err, held[d.kind] = cmp.Or(err, failure), d.verdict == nil
		}
		if d.verdict != nil {
			err = cmp.Or(err, d.verdict.carryOut(root, d, now))
		}
	}
	return err
}

// list returns the files in the order in which they were written.
func (b *box) list(root *os.Root, now time.Time) ([]*drop, error) {
	var drops []*drop
	var failure error
	for _, kind := range append(input.Kinds(), 0) {
		folder := "."
		if kind != 0 {
			folder = kind.String()
		}
		entries, err := fs.ReadDir(root.FS(), folder)
		if errors.Is(err, fs.ErrNotExist) {
			err = root.Mkdir(folder, folderMode)
		}
		failure = cmp.Or(failure, err)
		for _, entry := range entries {
			name := path.Join(folder, entry.Name())
			file, err := root.Lstat(name)
			if err != nil || !file.Mode().IsRegular() || ignored(entry.Name()) {
				continue
			}
			d := b.drops[name]
			if d == nil || !filestamp.Same(d.file, file) {
				d = &drop{name: name, kind: cmp.Or(kind, study.KindOf(entry.Name())), file: file, since: now}
			}
			drops = append(drops, d)
		}
	}
	b.drops = make(map[string]*drop)
	for _, d := range drops {
		b.drops[d.name] = d
	}
	slices.SortFunc(drops, func(a, b *drop) int {
		return cmp.Or(a.file.ModTime().Compare(b.file.ModTime()), input.CompareIDs(a.name, b.name))
	})
	return drops, failure
}

// unchanged reports whether the file is still the one that was listed.
func (d *drop) unchanged(root *os.Root) bool {
	file, err := root.Lstat(d.name)
	return err == nil && filestamp.Same(d.file, file)
}

// withoutNames gives the innermost cause of an error, since a file's name may hold an id.
func withoutNames(err error) string {
	switch wrapper := err.(type) { //nolint:errorlint // this is the unwrapping
	case interface{ Unwrap() error }:
		return withoutNames(wrapper.Unwrap())
	case interface{ Unwrap() []error }:
		causes := wrapper.Unwrap()
		return withoutNames(causes[len(causes)-1])
	}
	return err.Error()
}
