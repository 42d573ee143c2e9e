package fileformat

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/gtpipe/gtpipe/input"
)

const blockSize = 64 << 10

// decoder gives a file as blocks of UTF-8 in form C, with \n for every line
// end. A block is whole lines, so no character is ever cut, and one allocation
// serves all its cells.
type decoder struct {
	r        io.Reader
	codePage encoding.Encoding // nil: guess Windows-1252
	// name is that of the encoding, and is empty for UTF-8.
	name, guessed string
	// longest is the limit on a line.
	longest int

	buffer []byte
	lines  int // in the blocks given so far
	err    error
}

// CheckEncoding says whether Open knows an encoding by this name.
func CheckEncoding(name string) error {
	_, err := codePage(name)
	return err
}

func codePage(name string) (encoding.Encoding, error) {
	lower := strings.ToLower(name)
	windows := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}
	page, err := htmlindex.Get(cmp.Or(windows[lower], lower))
	if err != nil {
		return nil, fmt.Errorf("%q is not a known encoding; examples are windows-1252, windows-1251, gbk, shift_jis and euc-kr", name)
	}
	return page, nil
}

func newDecoder(r io.Reader, start []byte, name string) (*decoder, error) {
	d := &decoder{r: r, longest: maxLine}
	if wide, wideName := wideEncoding(start); wide != nil {
		d.r, d.name = wide.NewDecoder().Reader(r), wideName
	} else if name != "" {
		var err error
		if d.codePage, err = codePage(name); err != nil {
			return nil, input.Errorf("", 0, "%v", err)
		}
	}
	d.fill()
	d.buffer = bytes.TrimPrefix(d.buffer, []byte("\ufeff"))
	return d, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 also by
// the zeros in every other byte.
func wideEncoding(start []byte) (encoding.Encoding, string) {
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	marked := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case marked("\xff\xfe"), marked("\xfe\xff"), zeros[1] > len(start)/4 && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case zeros[0] > len(start)/4 && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	}
	return nil, ""
}

// jsonStart does not match a section such as [Results] or an id in braces.
var jsonStart = regexp.MustCompile("^\\s*(?:(?://|```)[^\r\n]*\\s*)*(?:\\[\\s*(?:[{\\[\\]\"]|$)|\\{\\s*[\"}'])")

func (d *decoder) startsLikeJSON() bool { return jsonStart.Match(d.buffer) }

// fill adds up to a block to the buffer.
func (d *decoder) fill() {
	n := len(d.buffer)
	d.buffer = slices.Grow(d.buffer, blockSize)[:n+blockSize]
	for n < len(d.buffer) && d.err == nil {
		var got int
		got, d.err = d.r.Read(d.buffer[n:])
		n += got
	}
	d.buffer = d.buffer[:n]
}

// block returns the next lines, and io.EOF after the last.
func (d *decoder) block() (string, error) {
	end, searched := 0, 0
	for end == 0 && d.err == nil {
		// The last byte is left out because it may be the first half of \r\n.
		last := max(len(d.buffer)-1, 0)
		if i := bytes.LastIndexAny(d.buffer[searched:last], "\r\n"); i >= 0 {
			if end = searched + i + 1; d.buffer[end-1] == '\r' && d.buffer[end] == '\n' {
				end++
			}
		} else if searched = last; searched > d.longest {
			return "", overLimit(d.lines+1, "the line is longer than %d MB; check that the file is a table", d.longest>>20)
		} else {
			d.fill()
		}
	}
	if d.err != nil {
		if end = len(d.buffer); end == 0 || !errors.Is(d.err, io.EOF) {
			return "", d.err
		}
	}
	block, err := d.decode(d.buffer[:end])
	if err != nil {
		d.err = err
	}
	d.buffer = d.buffer[:copy(d.buffer, d.buffer[end:])]
	d.lines += strings.Count(block, "\n")
	return block, err
}

func (d *decoder) decode(raw []byte) (string, error) {
	s := string(raw)
	if strings.IndexByte(s, '\r') >= 0 {
		s = strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n")
	}
	if isASCII(raw) {
		return s, nil
	}
	if utf8.ValidString(s) {
		return norm.NFC.String(s), nil
	}
	var out strings.Builder
	n := d.lines
	for line := range strings.Lines(s) {
		n++
		decoded, ok := d.decodeLine(line)
		if !ok {
			return "", input.Errorf("", n, "the text is not in the encoding UTF-8 or %s; save the file as UTF-8, or name its code page with --encoding", d.name)
		}
		out.WriteString(decoded)
	}
	return norm.NFC.String(out.String()), nil
}

func isASCII(b []byte) bool {
	var all uint64
	for ; len(b) >= 8; b = b[8:] {
		all |= binary.LittleEndian.Uint64(b)
	}
	for _, c := range b {
		all |= uint64(c)
	}
	return all&0x8080808080808080 == 0
}

func (d *decoder) decodeLine(line string) (string, bool) {
	if d.codePage != nil {
		d.name, _ = htmlindex.Name(d.codePage)
		decoded, err := d.codePage.NewDecoder().String(line)
		return decoded, err == nil && !strings.ContainsRune(decoded, utf8.RuneError)
	}
	d.name = "windows-1252"
	if utf8.ValidString(line) {
		return line, true
	}
	// Western text has few accented letters in a row; other code pages have
	// whole words of them. Valid UTF-8 is kept, for files edited in both.
	var out strings.Builder
	stray, valid := 0, 0 // in the present run of characters outside ASCII
	for i, r := range line {
		switch {
		case r == utf8.RuneError:
			r = charmap.Windows1252.DecodeByte(line[i])
			stray++
		case r >= utf8.RuneSelf:
			valid++
		default:
			stray, valid = 0, 0
		}
		if stray > 3 || stray > 0 && valid > 0 && stray+valid > 2 || strings.ContainsRune("\ufffd\x00ƒˆ˜‡", r) {
			return "", false
		}
		out.WriteRune(r)
	}
	if d.guessed == "" {
		d.guessed = fmt.Sprintf("%.60s", strings.TrimSpace(out.String()))
	}
	return out.String(), true
}
