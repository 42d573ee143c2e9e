package fileformat

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/richardlehane/mscfb"

	"github.com/gtpipe/gtpipe/input"
)

// The records of a binary workbook (BIFF8, as in [MS-XLS]) that are read.
const (
	biffFormula    = 0x0006
	biffEOF        = 0x000a
	biffNote       = 0x001c
	biffDate1904   = 0x0022
	biffFilePass   = 0x002f
	biffFont       = 0x0031
	biffContinue   = 0x003c
	biffObj        = 0x005d
	biffBoundSheet = 0x0085
	biffMulRK      = 0x00bd
	biffRString    = 0x00d6
	biffXF         = 0x00e0
	biffMergeCells = 0x00e5
	biffSST        = 0x00fc
	biffLabelSST   = 0x00fd
	biffTxO        = 0x01b6
	biffRecalcID   = 0x01c1
	biffNumber     = 0x0203
	biffLabel      = 0x0204
	biffBoolErr    = 0x0205
	biffString     = 0x0207
	biffRK         = 0x027e
	biffFormat     = 0x041e
	biffBOF        = 0x0809

	biff8 = 0x0600
)

var (
	errCutShort  = errors.New("a record is cut short")
	errContainer = errors.New("its container is broken")
)

// openXLS reads a binary workbook. Package mscfb opens the container. The
// records are read here, since no maintained library does it.
func openXLS(r io.Reader, budget *budget) ([]*Sheet, error) {
	data, err := io.ReadAll(&meter{r: r, most: maxLoaded})
	if err != nil {
		return nil, err
	}
	stream, err := workbookStream(data, budget.cancel)
	if err != nil {
		return nil, damaged(err)
	}
	sheets, err := openBIFF(stream, budget)
	return sheets, damaged(err)
}

// workbookStream takes the workbook's records out of their container.
func workbookStream(data []byte, cancel cancellation) (stream []byte, err error) {
	defer func() {
		if recover() != nil { // mscfb trusts some of a file's numbers
			err = errContainer
		}
	}()
	if !plausibleContainer(data) {
		return nil, errContainer
	}
	// A workbook's directory is small, and mscfb's work grows with its square.
	in := &rationed{cancellableReaderAt{bytes.NewReader(data), cancel}, 256 << 10}
	container, err := mscfb.New(in)
	if err != nil {
		return nil, err
	}
	for _, f := range container.File {
		if strings.EqualFold(f.Name, "Workbook") && len(f.Path) == 0 && f.Size > 0 && f.Size <= int64(len(data)) {
			in.left, stream = 2*len(data), make([]byte, f.Size)
			for piece := range slices.Chunk(stream, 64<<10) { // mscfb's work also grows with the square of a read's length
				if _, err := io.ReadFull(f, piece); err != nil {
					return nil, err
				}
			}
			return stream, nil
		}
	}
	return nil, unreadableXLS()
}

// rationed allows only so many bytes to be read.
type rationed struct {
	r    io.ReaderAt
	left int
}

func (r *rationed) ReadAt(p []byte, at int64) (int, error) {
	r.left -= len(p)
	if r.left < 0 {
		return 0, errContainer
	}
	return r.r.ReadAt(p, at)
}

// plausibleContainer holds the header's counts of sectors, by which mscfb
// allocates, to the size of the file.
func plausibleContainer(data []byte) bool {
	const sector = 512
	if len(data) < sector {
		return false
	}
	for _, at := range []int{40, 44, 64, 72} {
		if int64(binary.LittleEndian.Uint32(data[at:])) > int64(len(data)/sector) {
			return false
		}
	}
	return true
}

func unreadableXLS() error {
	return input.Errorf("", 0, "the file has a password, is from before Excel 97, or is no workbook; save or export the table as .xlsx or CSV")
}

// recordHeader is the size of what precedes a record's data: an id and a length.
const recordHeader = 4

// record is a record together with its Continue records. Reading past the end
// gives zeros and sets err.
type record struct {
	id uint16
	// data is what is unread of the present piece.
	data []byte
	// later holds the Continue records not yet begun, whole and with their headers.
	later []byte
	err   error
}

// pieceSize returns the size, with its header, of the record that starts a stream.
func pieceSize(stream []byte) int { return recordHeader + int(binary.LittleEndian.Uint16(stream[2:])) }

// nextRecord splits the first record off a stream.
func nextRecord(stream []byte) (r record, rest []byte, err error) {
	rest = stream
	for first := true; first || len(rest) >= 2 && binary.LittleEndian.Uint16(rest) == biffContinue; first = false {
		if len(rest) < recordHeader || len(rest) < pieceSize(rest) {
			return r, nil, errCutShort
		}
		rest = rest[pieceSize(rest):]
	}
	firstEnd, end := pieceSize(stream), len(stream)-len(rest)
	return record{id: binary.LittleEndian.Uint16(stream), data: stream[recordHeader:firstEnd], later: stream[firstEnd:end]}, rest, nil
}

// more moves on to the next piece if the present one is used up, and says
// whether anything is left to read.
func (r *record) more() bool {
	for len(r.data) == 0 && len(r.later) > 0 {
		end := pieceSize(r.later)
		r.data, r.later = r.later[recordHeader:end], r.later[end:]
	}
	return len(r.data) > 0
}

// uint reads a number of up to 8 bytes.
func (r *record) uint(size int) (n uint64) {
	for i := range size {
		if !r.more() {
			r.err = errCutShort
			return 0
		}
		n, r.data = n|uint64(r.data[0])<<(8*i), r.data[1:]
	}
	return n
}

func (r *record) int16() int { return int(r.uint(2)) }

func (r *record) skip(size uint64) {
	for ; size > 0 && r.err == nil; size-- {
		r.uint(1)
	}
}

// text reads a string whose length is stored in lengthBytes bytes. Each piece of
// the string starts by saying whether its characters take one byte or two.
func (r *record) text(lengthBytes int) string {
	const extended, rich = 4, 8
	length, flags := r.uint(lengthBytes), r.uint(1)
	var after uint64
	if flags&rich != 0 {
		after += 4 * r.uint(2)
	}
	if flags&extended != 0 {
		after += r.uint(4)
	}
	text := r.characters(length, flags)
	r.skip(after)
	return text
}

// characters reads the characters of a string. flags is that of the present piece.
func (r *record) characters(length, flags uint64) string {
	const wide = 1
	var units []uint16
	for ; length > 0 && r.err == nil; length-- {
		if len(r.data) == 0 {
			flags = r.uint(1)
		}
		units = append(units, uint16(r.uint(1+int(flags&wide))))
	}
	return string(utf16.Decode(units))
}

// openBIFF reads what the sheets share, and lists them.
func openBIFF(stream []byte, budget *budget) (sheets []*Sheet, _ error) {
	w, custom := newWorkbook(budget), map[int]numberFormat{}
	var struckFonts []bool
	// unread is how many bytes the sheets may still read between them. Sheets that
	// share their records would multiply the work.
	unread := len(stream)
	for rest, first := stream, true; ; first = false {
		r, after, err := nextRecord(rest)
		rest = after
		err = cmp.Or(err, budget.cancel.err())
		switch {
		case err != nil:
			return nil, err
		case first && (r.id != biffBOF || r.int16() != biff8), r.id == biffFilePass:
			return nil, unreadableXLS()
		case r.id == biffEOF && sheets == nil:
			return nil, errors.New("it has no sheet")
		case r.id == biffEOF:
			return sheets, nil
		}
		switch r.id {
		case biffDate1904:
			w.date1904 = r.int16() == 1
		case biffRecalcID:
			r.skip(4)
			w.calculated = r.uint(4) != 0 // the build of the engine that last calculated
		case biffFormat:
			id := r.int16()
			custom[id] = customFormat(r.text(2))
		case biffFont:
			struckFonts = appendFont(struckFonts, &r)
		case biffXF:
			font := r.int16()
			if font < len(struckFonts) && struckFonts[font] {
				w.struckStyles[len(w.formats)] = true
			}
			id := r.int16()
			format, ok := custom[id]
			if !ok {
				format = builtinFormat(strconv.Itoa(id))
			}
			w.formats = append(w.formats, format)
		case biffSST:
			// Some writers miscount, so the strings are read to the end.
			r.skip(8)
			for r.more() && r.err == nil {
				w.shared = append(w.shared, clean(r.text(2)))
				r.err = cmp.Or(r.err, budget.cancel.err())
			}
		case biffBoundSheet:
			start, hidden, kind, name := r.uint(4), r.uint(1)&3 != 0, r.uint(1), r.text(1)
			if start > uint64(len(stream)) || len(sheets) > maxSheets {
				return nil, errors.New("a sheet is missing")
			}
			if kind == 0 { // not a chart or a macro
				notes := annotations{}
				load := func() ([]Row, error) { return w.readBIFFSheet(stream[start:], &unread, notes) }
				sheets = append(sheets, &Sheet{Name: name, Hidden: hidden, Annotations: notes, src: &grid{cancel: budget.cancel, load: load}})
			}
		}
		if r.err != nil {
			return nil, r.err
		}
	}
}

// appendFont reads whether a font strikes text out, and appends the answer at the font's number.
func appendFont(struckFonts []bool, r *record) []bool {
	const strikeOut, missingFont = 8, 4 // a flag, and the number that no font has
	if len(struckFonts) == missingFont {
		struckFonts = append(struckFonts, false)
	}
	r.skip(2)
	return append(struckFonts, r.int16()&strikeOut != 0)
}
