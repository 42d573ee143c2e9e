// Package study reads and writes a study: a folder with files for each kind of table.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// Read reads the tables that dir holds, in the order of input.Kinds. There is a
// report for each file, and those of files that were ignored come last. The
// truth is never read. opts.Date does not reach people and pools, whose undated
// rows serve every date.
func Read(ctx context.Context, dir string, opts table.Options) ([]*input.Table, []table.Report, error) {
	files, ignored, err := list(dir)
	if err != nil {
		return nil, nil, err
	}
	kinds := slices.DeleteFunc(input.Kinds(), func(k input.Kind) bool { return files[k] == nil })
	if len(kinds) == 0 {
		return nil, nil, input.Errorf(dir, 0, "the folder has no file named people, samples, contacts, pools, results or status (such as pools.csv or results.xlsx)")
	}
	read := readKinds(ctx, dir, files, opts)
	var tables []*input.Table
	var reports []table.Report
	for _, kind := range kinds {
		if read[kind].err != nil {
			return nil, nil, read[kind].err
		}
		tables, reports = append(tables, read[kind].table), append(reports, read[kind].reports...)
	}
	return tables, append(reports, ignored...), nil
}

// kindRead is the outcome of reading the files of one kind. done is closed once the other fields are set.
type kindRead struct {
	done    chan struct{}
	table   *input.Table
	reports []table.Report
	err     error
}

// readKinds reads the kinds side by side. A reader that holds its file against the cohort waits for the
// tables that it needs: the list of people, and for results and individual tests also the samples and pools.
func readKinds(ctx context.Context, dir string, files map[input.Kind][]string, opts table.Options) map[input.Kind]*kindRead {
	read := map[input.Kind]*kindRead{}
	for _, kind := range input.Kinds() {
		read[kind] = &kindRead{done: make(chan struct{})}
	}
	await := func(kind input.Kind) *input.Table {
		<-read[kind].done
		return read[kind].table
	}
	withPeople := sync.OnceValue(func() qpcr.Known { return known(opts.Known, await(input.People), nil, nil) })
	withLayouts := sync.OnceValue(func() qpcr.Known {
		return known(opts.Known, await(input.People), await(input.Samples), await(input.Pools))
	})
	var wg sync.WaitGroup
	for kind, r := range read {
		own := opts
		switch kind {
		case input.People:
		case input.Results, input.Status:
			own.Known = func(kind input.Kind, date input.Day) []string { return withLayouts()(kind, date) }
		default:
			own.Known = func(kind input.Kind, date input.Day) []string { return withPeople()(kind, date) }
		}
		wg.Go(func() {
			defer close(r.done)
			if files[kind] != nil {
				r.table, r.reports, r.err = readKind(ctx, dir, files[kind], kind, own)
			}
		})
	}
	wg.Wait()
	return read
}

// ReadTruth reads the file that says who was really positive.
func ReadTruth(ctx context.Context, dir string) (*input.Table, error) {
	files, _, err := list(dir)
	if err != nil {
		return nil, err
	}
	if files[input.Truth] == nil {
		return nil, input.Errorf(dir, 0, "the folder has no truth.csv")
	}
	t, _, err := readKind(ctx, dir, files[input.Truth], input.Truth, table.Options{})
	return t, err
}

func readKind(ctx context.Context, dir string, names []string, kind input.Kind, opts table.Options) (*input.Table, []table.Report, error) {
	if kind == input.People || kind == input.Pools {
		opts.Date = input.Undated
	}
	opts.Shared = true
	tables, reports, byStem := make([]*input.Table, len(names)), make([]table.Report, len(names)), map[string]string{}
	for _, name := range names {
		if other := byStem[stemOf(name)]; other != "" {
			return nil, nil, input.Errorf(dir, 0, "%s and %s could each be the %s; keep one", other, name, kind)
		}
		byStem[stemOf(name)] = name
	}
	for i, name := range names {
		var err error
		if tables[i], reports[i], err = readFile(ctx, dir, name, kind, opts); err != nil {
			return nil, nil, err
		}
	}
	t, err := join(tables)
	return t, reports, err
}

func readFile(ctx context.Context, dir, name string, kind input.Kind, opts table.Options) (*input.Table, table.Report, error) {
	date, err := DateInName(name, kind, opts)
	if err != nil {
		return nil, table.Report{}, err
	}
	opts.Date = cmp.Or(date, opts.Date)
	f, err := os.Open(filepath.Join(dir, name))
	if err != nil {
		return nil, table.Report{}, err
	}
	defer f.Close()
	return table.Read(ctx, f, name, kind, opts)
}

// list sorts a folder's files by kind. Hidden files and folders go unmentioned.
func list(dir string) (files map[input.Kind][]string, ignored []table.Report, err error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, nil, input.Errorf(dir, 0, "this is a file; a study is a folder with files such as pools.csv and results.csv")
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, nil, err
	}
	files = make(map[input.Kind][]string)
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || strings.HasPrefix(name, ".") {
			continue
		}
		if kind := studyKind(name); kind != 0 {
			files[kind] = append(files[kind], name)
		} else {
			ignored = append(ignored, table.Report{File: name, Notes: []string{"not a table whose name begins with people, samples, contacts, pools, results or status, or else a spare copy"}})
		}
	}
	return files, ignored, nil
}

// Write saves each table as KIND.csv in dir, which it creates if need be. It
// writes nothing if dir already has a file of one of those kinds, and removes
// what it wrote if it fails. Nil tables are left out.
func Write(dir string, tables ...*input.Table) error {
	tables = slices.DeleteFunc(slices.Clone(tables), func(t *input.Table) bool { return t == nil })
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	files, _, err := list(dir)
	if err != nil {
		return err
	}
	for _, t := range tables {
		if names := files[t.Kind]; names != nil {
			return fmt.Errorf("%s: %w; choose another folder", filepath.Join(dir, names[0]), fs.ErrExist)
		}
	}
	var written []string
	for _, t := range tables {
		f, err := os.OpenFile(filepath.Join(dir, t.Kind.String()+".csv"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			written = append(written, f.Name())
			err = errors.Join(table.Write(f, t), f.Close())
		}
		if err != nil {
			for _, path := range written {
				err = errors.Join(err, os.Remove(path))
			}
			return err
		}
	}
	return nil
}
