// Package study reads and writes a study: a folder with one file for each kind of table.
package study

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// extensions are those of a study's files, each of which may be followed by .gz.
var extensions = []string{"", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl", ".ndjson"}

// Read reads the tables that dir holds, in the order of input.Kinds. Report i
// is that of table i; further reports name the files that were ignored. The
// truth is never read. opts.Date does not reach people and pools, whose undated
// rows serve every date.
func Read(dir string, opts table.Options) ([]*input.Table, []table.Report, error) {
	files, ignored, err := list(dir)
	if err != nil {
		return nil, nil, err
	}
	kinds := slices.DeleteFunc(input.Kinds(), func(k input.Kind) bool { return files[k] == nil })
	if len(kinds) == 0 {
		return nil, nil, input.Errorf(dir, 0, "the folder has no file named people, samples, contacts, pools, results or status (such as pools.csv or results.xlsx)")
	}
	tables, reports, errs := make([]*input.Table, len(kinds)), make([]table.Report, len(kinds)), make([]error, len(kinds))
	var wg sync.WaitGroup
	for i, kind := range kinds {
		wg.Go(func() { tables[i], reports[i], errs[i] = readKind(dir, files[kind], kind, opts) })
	}
	wg.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, nil, err
	}
	return tables, append(reports, ignored...), nil
}

// ReadTruth reads the file that says who was really positive.
func ReadTruth(dir string) (*input.Table, error) {
	files, _, err := list(dir)
	if err != nil {
		return nil, err
	}
	if files[input.Truth] == nil {
		return nil, input.Errorf(dir, 0, "the folder has no truth.csv")
	}
	t, _, err := readKind(dir, files[input.Truth], input.Truth, table.Options{})
	return t, err
}

func readKind(dir string, names []string, kind input.Kind, opts table.Options) (*input.Table, table.Report, error) {
	if len(names) > 1 {
		return nil, table.Report{}, input.Errorf(dir, 0, "%s could each be the %s; keep one", strings.Join(names, " and "), kind)
	}
	if kind == input.People || kind == input.Pools {
		opts.Date = input.Undated
	}
	opts.Shared = true
	f, err := os.Open(filepath.Join(dir, names[0]))
	if err != nil {
		return nil, table.Report{}, err
	}
	defer f.Close()
	return table.Read(f, names[0], kind, opts)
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
		if kind, ok := kindOf(name); ok {
			files[kind] = append(files[kind], name)
		} else {
			ignored = append(ignored, table.Report{File: name, Notes: []string{"not a table named people, samples, contacts, pools, results or status"}})
		}
	}
	return files, ignored, nil
}

func kindOf(name string) (input.Kind, bool) {
	name = strings.TrimSuffix(strings.ToLower(name), ".gz")
	for _, kind := range append(input.Kinds(), input.Truth) {
		if extension, ok := strings.CutPrefix(name, kind.String()); ok && slices.Contains(extensions, extension) {
			return kind, true
		}
	}
	return 0, false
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
