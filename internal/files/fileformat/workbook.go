package fileformat

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// maxUnpacked bounds a workbook's XML; a sheet filled to its last row fits.
const maxUnpacked = 1 << 30

// workbook reads .xlsx token by token. A spreadsheet library would build the
// whole document, at a size that the file dictates.
type workbook struct {
	parts    map[string]*zip.File
	shared   []cellText
	formats  []numberFormat // by style
	date1904 bool
	// stale says that the writer asks for a calculation on loading. A formula
	// that such a writer saved as 0 has no value.
	stale  bool
	budget *budget
}

// openZip opens a workbook or RDML.
func (b *Book) openZip(r io.Reader, budget *budget) ([]*Sheet, error) {
	data, err := io.ReadAll(&meter{r: r, most: maxLoaded})
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(cancellableReaderAt{bytes.NewReader(data), budget.cancel}, int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	w := &workbook{parts: map[string]*zip.File{}, budget: budget}
	// Package zip holds each part to the size that it declares.
	most, size := uint64(min(budget.file.most, maxUnpacked)), uint64(0)
	for _, f := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
		if size += min(f.UncompressedSize64, most+1); size > freeBytes && size > maxRatio*uint64(len(data)) {
			return nil, bomb()
		} else if size > most {
			return nil, tooLarge(int64(most))
		}
	}
	if w.parts["xl/workbook.xml"] == nil {
		b.format = "RDML"
		return openRDMLArchive(archive.File, w.parts[rochePart], budget)
	}
	b.format = "Excel workbook"
	if err := w.readShared(); err != nil {
		return nil, err
	}
	if err := w.readStyles(); err != nil {
		return nil, err
	}
	return w.sheets()
}

// damaged blames the file for a parser's error. Nil and an *input.Error pass unchanged.
func damaged(err error) error {
	if err == nil || errors.As(err, new(*input.Error)) {
		return err
	}
	return input.Errorf("", 0, "the file is damaged or cut short (%v); save or copy it again", err)
}

// walk is walkXML for a part of the workbook. A part that is absent has no tags.
func (w *workbook) walk(part string, open func(element) error, shut func(name string, text []byte) error) error {
	f := w.parts[strings.ToLower(part)]
	if f == nil {
		return nil
	}
	r, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close()
	return walkXML(r, w.budget.cancel, open, shut)
}

// sheets lists the sheets, each to be loaded when first read.
func (w *workbook) sheets() ([]*Sheet, error) {
	targets := map[string]string{}
	err := w.walk("xl/_rels/workbook.xml.rels", func(e element) error {
		target := e.attr("Target")
		if !path.IsAbs(target) {
			target = path.Join("/xl", target)
		}
		if len(targets) < 4*maxKeys {
			targets[e.attr("Id")] = target[1:]
		}
		return nil
	}, nil)
	if err != nil {
		return nil, err
	}
	var sheets []*Sheet
	err = w.walk("xl/workbook.xml", func(e element) error {
		switch e.Name.Local {
		case "workbookPr":
			w.date1904 = w.date1904 || e.attr("date1904") == "1" || e.attr("date1904") == "true"
		case "calcPr":
			w.stale = e.attr("fullCalcOnLoad") == "1" || e.attr("fullCalcOnLoad") == "true"
		case "sheet":
			part, ok := targets[e.attr("id")]
			if !ok || w.parts[strings.ToLower(part)] == nil {
				return errors.New("a sheet is missing")
			}
			delete(targets, e.attr("id"))
			load := func() ([]Row, error) { return w.readSheet(part) }
			sheets = append(sheets, &Sheet{Name: e.attr("name"), Hidden: strings.HasSuffix(e.attr("state"), "idden"), src: &grid{cancel: w.budget.cancel, load: load}})
		}
		return nil
	}, nil)
	if err == nil && sheets == nil {
		err = damaged(errors.New("it has no sheet"))
	}
	return sheets, err
}

// richText gathers the runs of a string, without the phonetic readings that
// Japanese Excel adds.
type richText struct {
	text    []byte
	reading bool
}

func (r *richText) open(name string) { r.reading = r.reading || name == "rPh" }

func (r *richText) shut(name string, text []byte) {
	if name == "rPh" {
		r.reading = false
	} else if name == "t" && !r.reading && len(r.text) < maxLine {
		r.text = append(r.text, text...)
	}
}

var escapedRune = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// take returns the string gathered so far, and starts the next.
func (r *richText) take() string {
	s := string(r.text)
	r.text = r.text[:0]
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapedRune.ReplaceAllStringFunc(s, func(code string) string {
		n, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(n))
	})
}

// readShared loads the strings that cells point to by number.
func (w *workbook) readShared() error {
	const stringHeader = 16 // the bytes that even an empty string takes in memory
	var rich richText
	size := 0
	return w.walk("xl/sharedStrings.xml", func(e element) error {
		rich.open(e.Name.Local)
		return nil
	}, func(name string, text []byte) error {
		rich.shut(name, text)
		if name != "si" {
			return nil
		}
		size += stringHeader + len(rich.text)
		if size > maxLoaded {
			return overLimit(0, "the workbook has more than %d MB of text; give it as CSV", maxLoaded>>20)
		}
		w.shared = append(w.shared, clean(rich.take()))
		return nil
	})
}

// readStyles loads the number format of each cell style.
func (w *workbook) readStyles() error {
	custom, inCells := map[string]numberFormat{}, false
	return w.walk("xl/styles.xml", func(e element) error {
		id := e.attr("numFmtId")
		switch {
		case len(custom)+len(w.formats) > 1<<20:
			return errors.New("it has too many styles")
		case e.Name.Local == "numFmt" && w.formats == nil:
			custom[id] = customFormat(e.attr("formatCode"))
		case e.Name.Local == "cellXfs":
			inCells = true
		case e.Name.Local == "xf" && inCells:
			format, ok := custom[id]
			if !ok {
				format = builtinFormat(id)
			}
			w.formats = append(w.formats, format)
		}
		return nil
	}, func(name string, _ []byte) error {
		inCells = inCells && name != "cellXfs"
		return nil
	})
}
