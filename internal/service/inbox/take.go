package inbox

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
)

const (
	optionsFile    = "options.txt"
	maxOptionsSize = 64 << 10
	// doubt multiplies the wait for a file that looks cut off.
	doubt = 12
)

// take submits a file that has been unchanged for some time. It returns no
// verdict if the file must wait, with an error unless it is still being written.
func (b *box) take(ctx context.Context, c *daemon.Cohort, root *os.Root, d *drop, unchangedFor time.Duration) (*verdict, error) {
	if unchangedFor < b.settle {
		return nil, nil
	}
	f, err := root.Open(d.name)
	if errors.Is(err, fs.ErrPermission) {
		return b.judge(daemon.Taken{}, input.Errorf(d.name, 0, "the daemon's user may not read this file"))
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	if hasWriter(f) || unchangedFor < doubt*b.settle && (d.doubted || looksCutOff(f, d.file.Size())) {
		return nil, nil
	}
	upload, err := uploadOf(root, d, c)
	if err == nil {
		err = b.daemon.CheckSize(d.file.Size())
	}
	if err != nil {
		return b.judge(daemon.Taken{}, err)
	}
	body, err := b.daemon.Receive(f)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	if !d.unchanged(root) {
		return nil, nil
	}
	taken, err := c.Take(ctx, upload, body)
	if daemon.Refused(err) && isPacked(f) && unchangedFor < doubt*b.settle {
		d.doubted = true // perhaps only because its end is still to come
		return nil, nil
	}
	return b.judge(taken, err)
}

// looksCutOff reports whether a file is empty, or text that ends in mid-line. A
// Ct of 41.5 cut to 4 would turn a negative pool positive.
func looksCutOff(f *os.File, size int64) bool {
	// In UTF-16 a line feed has a zero byte beside it.
	end := make([]byte, min(size, 2))
	if _, err := f.ReadAt(end, size-int64(len(end))); err != nil {
		return true
	}
	end = bytes.TrimSuffix(end, []byte{0})
	return !isPacked(f) && (len(end) == 0 || !strings.ContainsRune("\n\r]}", rune(end[len(end)-1])))
}

func isPacked(f *os.File) bool {
	var start [8]byte
	n, _ := f.ReadAt(start[:], 0)
	return fileformat.IsPacked(start[:n])
}

// uploadOf gathers a file's options from its folders and its name.
func uploadOf(root *os.Root, d *drop, c *daemon.Cohort) (daemon.Upload, error) {
	u := daemon.Upload{Actor: "inbox", Kind: d.kind}
	if d.kind == 0 {
		return u, input.Errorf(d.name, 0, "the name does not say what the file holds; begin it with people, contacts, pools, results or status, or put it into the folder of that name")
	}
	for _, folder := range slices.Compact([]string{".", path.Dir(d.name)}) {
		if err := readOptions(root, path.Join(folder, optionsFile), &u); err != nil {
			return u, err
		}
	}
	u.Name = path.Base(d.name)
	var err error
	if u.Read.Conventions, err = cohort.Conventions(c.View()); err != nil {
		return u, err
	}
	date, err := study.DateInName(u.Name, d.kind, u.Read)
	u.Read.Date = cmp.Or(date, u.Read.Date)
	return u, err
}

func readOptions(root *os.Root, name string, u *daemon.Upload) error {
	if file, err := root.Lstat(name); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err == nil && (!file.Mode().IsRegular() || file.Size() > maxOptionsSize) {
		return input.Errorf(name, 0, "this must be a short file of text")
	}
	text, err := root.ReadFile(name)
	if err != nil {
		return err
	}
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\ufeff"), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		option, value, _ := strings.Cut(line, "=")
		if err := u.Set(strings.TrimSpace(option), strings.TrimSpace(value)); err != nil {
			return input.Errorf(name, i+1, "%v", err)
		}
	}
	return nil
}
