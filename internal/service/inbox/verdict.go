package inbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

// maxName leaves room for the time and the note's ending within a file's name.
const maxName = 200

// verdict is where a file goes, and the note that goes beside it.
type verdict struct{ folder, ending, note string }

// judge returns the error instead of a verdict if it is not the file's fault.
func (b *box) judge(taken daemon.Taken, err error) (*verdict, error) {
	if daemon.Refused(err) {
		b.daemon.Logger().Warn().Str("cohort", b.cohort).Msg("a file of the inbox is set aside as refused")
		return &verdict{"refused", ".reason.txt", err.Error() + "\nNothing of this file was kept. Mend it and drop it again.\n"}, nil
	} else if err != nil {
		return nil, err
	}
	var note strings.Builder
	taken.Report.Warnings = taken.Warnings
	fmt.Fprintln(&note, taken.Report)
	switch batch := taken.Batches[0]; {
	case taken.DryRun:
		note.WriteString("This was a dry run; nothing was logged.\n")
	case batch.Seq == 0:
		note.WriteString("The log had all of this already.\n")
	default:
		fmt.Fprintf(&note, "Logged as batch %d: %s new, %d changed, %d dropped.\n", batch.Seq, phrase.Count(batch.Added, "row"), batch.Changed, batch.Dropped)
	}
	return &verdict{"done", ".receipt.txt", note.String()}, nil
}

// carryOut moves the file under a name that no earlier one has, unless another
// has taken its place meanwhile.
func (v *verdict) carryOut(root *os.Root, d *drop, now time.Time) error {
	if err := root.MkdirAll(v.folder, folderMode); err != nil || !d.unchanged(root) {
		return err
	}
	base := path.Base(d.name)
	base = strings.ToValidUTF8(base[max(len(base)-maxName, 0):], "")
	for ; ; now = now.Add(time.Millisecond) {
		target := path.Join(v.folder, now.UTC().Format("20060102T150405.000Z")+"-"+base)
		if _, err := root.Lstat(target); err == nil {
			continue
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		err := root.WriteFile(target+v.ending, []byte(v.note), 0o660)
		if err == nil {
			err = root.Rename(d.name, target)
		}
		if err != nil {
			_ = root.Remove(target + v.ending) // the next try writes another
		}
		return err
	}
}
