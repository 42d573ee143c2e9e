package fileformat

import "math/bits"

// splitPlain appends the trimmed cells of a line to cells. If the line holds a double quote,
// splitPlain reports false, and the line must be read by the rules for quotes.
//
// The line is searched eight bytes at a time. Cells are short, so a search for each separator in
// turn, or a look at each byte, slows BenchmarkReadContacts by several per cent.
func splitPlain(cells []string, line string, sep Separator) (_ []string, plain bool) {
	const wordBytes = 8
	start, at := 0, 0
	for ; at+wordBytes <= len(line); at += wordBytes {
		word := littleEndian(line[at : at+wordBytes])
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

// littleEndian returns eight bytes as one number, with the first byte lowest.
func littleEndian(s string) uint64 {
	_ = s[7] // one bounds check lets the compiler load all eight bytes at once
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// matches returns a word that has 0x80 in each byte where the given word has c, and 0 in the other bytes.
func matches(word uint64, c byte) uint64 {
	const eachByte, lowSeven = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	differences := word ^ eachByte*uint64(c)
	// Adding 0x7f carries into a byte's top bit unless the byte's low seven bits are all 0.
	return ^((differences&lowSeven + lowSeven) | differences | lowSeven)
}
