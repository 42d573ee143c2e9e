package fileformat

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// maxUnpacked bounds a workbook's XML; a sheet filled to its last row fits.
const maxUnpacked = 1 << 30

const (
	// maxSheets is far above the sheets of any workbook kept by hand.
	maxSheets = 1000
	// maxRelationships leaves room for the parts of a workbook that are not sheets.
	maxRelationships = 4 * maxSheets
)

// workbook reads .xlsx token by token. A spreadsheet library would build the
// whole document, at a size that the file dictates.
type workbook struct {
	parts    map[string]*zip.File
	shared   []cellText
	formats  []numberFormat // by style
	date1904 bool
	// struckStyles and struckShared mark the styles and the shared strings that strike text out.
	struckStyles, struckShared map[int]bool
	// commentParts marks the parts with comments that have been read.
	commentParts map[string]bool
	// stale says that the writer asks for a calculation on loading. A formula
	// that such a writer saved as 0 has no value.
	stale bool
	// calculated says that a binary workbook names the engine that calculated it.
	calculated bool
	budget     *budget
}

func newWorkbook(budget *budget) *workbook {
	return &workbook{parts: map[string]*zip.File{}, struckStyles: map[int]bool{}, struckShared: map[int]bool{}, commentParts: map[string]bool{}, budget: budget}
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
	if err := checkSizes(archive.File, len(data), budget.file); err != nil {
		return nil, err
	}
	w := newWorkbook(budget)
	for _, f := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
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

// checkSizes bounds the work of unpacking every part of an archive once. Package
// zip holds each part to the sizes that the part declares. The ratio is to the
// file as given, which is smaller than the archive if the archive was gzipped.
func checkSizes(parts []*zip.File, archiveSize int, file *meter) error {
	most := uint64(min(file.most, maxUnpacked))
	var packed, unpacked uint64
	for _, f := range parts {
		// No term can overflow a sum.
		packed += min(f.CompressedSize64, uint64(archiveSize)+1)
		unpacked += min(f.UncompressedSize64, most+1)
		switch {
		case unpacked > freeBytes && unpacked > maxRatio*uint64(file.n):
			return bomb()
		case unpacked > most:
			return tooLarge(int64(most))
		case packed > uint64(archiveSize):
			return damaged(errors.New("its parts overlap"))
		}
	}
	return nil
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
		if len(targets) < maxRelationships {
			targets[e.attr("Id")] = partAt("xl", e.attr("Target"))
		}
		return nil
	}, nil)
	if err != nil {
		return nil, err
	}
	var sheets []*Sheet
	taken := map[*zip.File]bool{} // a part that served many sheets would be parsed for each
	err = w.walk("xl/workbook.xml", func(e element) error {
		switch e.Name.Local {
		case "workbookPr":
			w.date1904 = w.date1904 || e.attr("date1904") == "1" || e.attr("date1904") == "true"
		case "calcPr":
			w.stale = e.attr("fullCalcOnLoad") == "1" || e.attr("fullCalcOnLoad") == "true"
		case "sheet":
			part, ok := targets[e.attr("id")]
			file := w.parts[strings.ToLower(part)]
			if !ok || file == nil {
				return errors.New("a sheet is missing")
			}
			if taken[file] {
				return errors.New("its sheets overlap")
			}
			taken[file] = true
			notes := annotations{}
			load := func() ([]Row, error) { return w.readSheet(part, notes) }
			sheets = append(sheets, &Sheet{Name: e.attr("name"), Hidden: strings.HasSuffix(e.attr("state"), "idden"), Annotations: notes, src: &grid{cancel: w.budget.cancel, load: load}})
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
	// struck says that a run of the string is struck out.
	struck bool
}

func (r *richText) open(e element) {
	r.reading = r.reading || e.Name.Local == "rPh"
	r.struck = r.struck || e.Name.Local == "strike" && isOn(e)
}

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
	r.text, r.struck = r.text[:0], false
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
		rich.open(e)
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
		if rich.struck {
			w.struckShared[len(w.shared)] = true
		}
		w.shared = append(w.shared, clean(rich.take()))
		return nil
	})
}

// readStyles loads the number format of each cell style, and notes the styles whose font strikes text out.
func (w *workbook) readStyles() error {
	custom, inCells := map[string]numberFormat{}, false
	fonts, struckFonts, inFonts := 0, map[string]bool{}, false
	return w.walk("xl/styles.xml", func(e element) error {
		id := e.attr("numFmtId")
		switch {
		case len(custom)+len(w.formats)+fonts > 1<<20:
			return errors.New("it has too many styles")
		case e.Name.Local == "numFmt" && w.formats == nil:
			custom[id] = customFormat(e.attr("formatCode"))
		case e.Name.Local == "fonts":
			inFonts = true
		case e.Name.Local == "font" && inFonts:
			fonts++
		case e.Name.Local == "strike" && inFonts:
			struckFonts[strconv.Itoa(fonts-1)] = isOn(e)
		case e.Name.Local == "cellXfs":
			inCells = true
		case e.Name.Local == "xf" && inCells:
			format, ok := custom[id]
			if !ok {
				format = builtinFormat(id)
			}
			if struckFonts[e.attr("fontId")] {
				w.struckStyles[len(w.formats)] = true
			}
			w.formats = append(w.formats, format)
		}
		return nil
	}, func(name string, _ []byte) error {
		inFonts = inFonts && name != "fonts"
		inCells = inCells && name != "cellXfs"
		return nil
	})
}
