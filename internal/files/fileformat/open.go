package fileformat

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"

	"github.com/gtpipe/gtpipe/input"
)

// Limits that keep a hostile file from taking much time or memory.
const (
	// maxLine bounds a line of text and a token of XML or JSON.
	maxLine = 4 << 20
	// maxLoaded bounds what is read whole: a workbook, and JSON.
	maxLoaded = 64 << 20
	// Past freeBytes, data may unpack to maxRatio times its size. Real tables
	// stay below 30.
	freeBytes = 16 << 20
	maxRatio  = 100
)

// The first bytes of a binary workbook's container ([MS-CFB] 2.2) and of gzip (RFC 1952).
const (
	xlsStart  = "\xd0\xcf\x11\xe0"
	gzipStart = "\x1f\x8b"
)

// zipStart allows for the mark that some writers put before an archive.
var zipStart = regexp.MustCompile(`^(?:PK\x07\x08|PK00)?PK\x03\x04`)

// IsPacked says whether the first bytes of a file are those of a zip archive, a
// binary workbook or gzip. Open notices when such a file is cut short.
func IsPacked(start []byte) bool {
	return zipStart.Match(start) || bytes.HasPrefix(start, []byte(xlsStart)) || bytes.HasPrefix(start, []byte(gzipStart))
}

// Book is an opened file.
type Book struct {
	Sheets []*Sheet
	// Beside holds what a JSON object says beside its arrays of records, other than their date.
	// Each row has a key with a colon, and the key's value.
	Beside []Row

	format  string // empty for delimited text
	gzipped bool
	text    *decoder
}

// Open recognises a file by its content. Text that is not Unicode is read in
// the named encoding, or as Windows-1252 if none is named. maxBytes limits the
// file once unpacked.
//
// ctx governs Open and all later reading of the book's sheets. Soon after ctx
// ends they return an error that wraps ctx.Err() and is no *input.Error. A call
// of r.Read that blocks is not interrupted.
func Open(ctx context.Context, r io.Reader, encoding string, maxBytes int64) (*Book, error) {
	cancel := cancellationOf(ctx)
	file := &meter{r: cancellableReader{r, cancel}, most: maxBytes}
	book := new(Book)
	err := book.open(&budget{cancel: cancel, file: file}, encoding)
	if err == nil {
		return book, nil
	}
	if file.failed() {
		err = file.err // a parser may have taken the failure to read for damage
	}
	return nil, cancel.explain(err)
}

// open reads the file of a budget far enough to list the sheets.
func (b *Book) open(budget *budget, encoding string) error {
	file := budget.file
	in := bufio.NewReader(file)
	start, err := peek(in)
	if err == nil && bytes.HasPrefix(start, []byte(gzipStart)) {
		b.gzipped = true
		in = bufio.NewReader(&meter{r: &gunzipper{in: in, packed: file}, most: file.most, packed: file})
		start, err = peek(in)
	}
	if err != nil {
		return err
	}
	switch {
	case zipStart.Match(start):
		b.Sheets, err = b.openZip(in, budget)
		return err
	case bytes.HasPrefix(start, []byte(xlsStart)):
		b.format = "binary Excel workbook"
		b.Sheets, err = openXLS(in, budget)
		return err
	case rdmlStart.Match(start):
		b.format = "RDML"
		b.Sheets, err = readRDML(&meter{r: in, most: maxUnpacked}, nil, budget)
		return err
	}
	if err := refuseOtherFormats(start); err != nil {
		return err
	}
	b.text, err = newDecoder(in, start, encoding)
	if err != nil {
		return err
	}
	if b.text.startsLikeJSON() {
		b.format = "JSON"
		b.Sheets, err = b.openJSON(budget)
		return err
	}
	b.Sheets = []*Sheet{{src: &text{in: b.text, cancel: budget.cancel}}}
	return nil
}

// Format describes the file and one of its sheets. Call it after the sheet has been read.
func (b *Book) Format(s *Sheet) string {
	format := b.format
	if format == "" {
		format = separatorNames[s.Separator]
	}
	if b.gzipped {
		format = "gzipped " + format
	}
	switch {
	case s.Name != "":
		format += fmt.Sprintf(" (%q)", s.Name)
	case b.text != nil && b.text.name != "":
		format += " (" + b.text.name + ")"
	}
	return format
}

// Guessed returns a piece of text that was read as Windows-1252 for want of a
// named encoding, or "" if there was none.
func (b *Book) Guessed() string {
	if b.text == nil {
		return ""
	}
	return b.text.guessed
}

func peek(in *bufio.Reader) ([]byte, error) {
	start, err := in.Peek(512)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return start, err
}

func refuseOtherFormats(start []byte) error {
	for _, f := range []struct{ magic, what string }{
		{"%PDF-", "a PDF"},
		{"\x89PNG", "a picture"},
		{"\xff\xd8\xff", "a picture"},
		{gzipStart, "gzipped twice"},
		{"\x28\xb5\x2f\xfd", "packed with zstd"},
		{"\xfd7zXZ", "packed with xz"},
		{"<?xml", "XML"},
		{"<!DOCTYPE", "a web page"},
		{"<html", "a web page"},
		{`{\rtf`, "rich text"},
	} {
		if bytes.HasPrefix(start, []byte(f.magic)) {
			return input.Errorf("", 0, "the file is %s; save or export the table as .xlsx or CSV", f.what)
		}
	}
	return nil
}

func overLimit(line int, format string, args ...any) error {
	err := input.Errorf("", line, format, args...)
	err.OverLimit = true
	return err
}

func tooLarge(most int64) error {
	return overLimit(0, "the file holds more than %d bytes; split it", most)
}

func bomb() error {
	return overLimit(0, "the file unpacks to over %d times its size, which no real table does; if it is one, give it as plain CSV", maxRatio)
}

// meter counts the bytes read, in n, and fails beyond most. If packed is set, the
// meter also limits the ratio of n to packed.n. Every read after an error fails.
type meter struct {
	r       io.Reader
	n, most int64
	packed  *meter
	err     error
}

func (m *meter) Read(p []byte) (n int, _ error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.r.Read(p)
	m.n += int64(n)
	switch {
	case m.n > m.most:
		n, m.err = 0, tooLarge(m.most)
	case m.packed != nil && m.n > freeBytes && m.n > maxRatio*m.packed.n:
		n, m.err = 0, bomb()
	}
	return n, m.err
}

// failed says whether reading ended otherwise than at the end of the data.
func (m *meter) failed() bool { return m.err != nil && !errors.Is(m.err, io.EOF) }

// gunzipper tells damage in a gzip stream from a failure to read it.
type gunzipper struct {
	in     io.Reader
	packed *meter
	z      *gzip.Reader
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	if g.z == nil {
		g.z, err = gzip.NewReader(g.in)
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
	}
	if err == nil {
		n, err = g.z.Read(p)
	}
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case g.packed.failed():
		return n, g.packed.err
	}
	return n, input.Errorf("", 0, "the gzip file is damaged or cut short (%v); copy it again", err)
}
