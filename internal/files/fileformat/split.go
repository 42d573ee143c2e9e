package fileformat

import (
	"encoding/binary"
	"math/bits"
)

// splitPlain appends the trimmed cells of a line to cells. If the line holds a double quote,
// splitPlain reports false, and the line must be read by the rules for quotes.
//
// The line is searched eight bytes at a time. Cells are short, so a search for each separator in
// turn, or a look at each byte, slows BenchmarkReadContacts by several per cent.
func splitPlain(cells []string, line string, sep Separator) (_ []string, plain bool) {
	const wordBytes = 8
	start, at := 0, 0
	for ; at+wordBytes <= len(line); at += wordBytes {
		word := binary.LittleEndian.Uint64([]byte(line[at : at+wordBytes]))
		if matches(word, '"') != 0 {
			return cells, false
		}
		for found := matches(word, byte(sep)); found != 0; found &= found - 1 {
			end := at + bits.TrailingZeros64(found)/8
			cells = append(cells, trim(line[start:end]))
			start = end + 1
		}
	}
	for ; at < len(line); at++ {
		switch line[at] {
		case '"':
			return cells, false
		case byte(sep):
			cells = append(cells, trim(line[start:at]))
			start = at + 1
		}
	}
	return append(cells, trim(line[start:])), true
}

// matches returns a word that has 0x80 in each byte where the given word has c, and 0 in the other bytes.
func matches(word uint64, c byte) uint64 {
	const eachByte, lowSeven = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	differences := word ^ eachByte*uint64(c)
	// Adding 0x7f carries into a byte's top bit unless the byte's low seven bits are all 0.
	return ^((differences&lowSeven + lowSeven) | differences | lowSeven)
}
