package fileformat

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// biffSheet is the state of reading one sheet of a binary workbook.
type biffSheet struct {
	*workbook
	byLine map[int]*Row
	// merged holds the top line, bottom line and column of each merged cell.
	merged [][3]int
	// line and column are those of the last cell, to which a string may belong.
	line, column int
}

// readBIFFSheet reads the sheet that starts a stream, and takes the bytes read off unread.
func (w *workbook) readBIFFSheet(stream []byte, unread *int) ([]Row, error) {
	s := &biffSheet{workbook: w, byLine: map[int]*Row{}}
	for depth := 0; ; {
		if *unread < 0 {
			return nil, damaged(errors.New("its sheets overlap"))
		}
		r, rest, err := nextRecord(stream)
		*unread -= len(stream) - len(rest)
		stream = rest
		err = cmp.Or(err, w.budget.cancel.err())
		switch {
		case err != nil:
		case r.id == biffBOF: // a chart within the sheet has its own
			depth++
		case depth == 0:
			err = errors.New("a sheet is missing")
		case r.id == biffEOF && depth == 1:
			return s.finish()
		case r.id == biffEOF:
			depth--
		case depth == 1:
			err = cmp.Or(s.read(&r), r.err)
		}
		if err != nil {
			return nil, damaged(err)
		}
	}
}

func (s *biffSheet) read(r *record) error {
	switch r.id {
	case biffString:
		return s.put(clean(r.text(2)))
	case biffMergeCells:
		for n := r.int16(); n > 0 && r.err == nil; n-- {
			s.merged = append(s.merged, [3]int{r.int16() + 1, r.int16() + 1, r.int16()})
			r.skip(2)
		}
	case biffMulRK:
		for s.line, s.column = r.int16()+1, r.int16(); len(r.data) > 2; s.column++ {
			if err := s.put(s.number(r.int16(), rk(r.uint(4)))); err != nil {
				return err
			}
		}
	case biffLabelSST, biffLabel, biffRString, biffNumber, biffRK, biffBoolErr, biffFormula:
		s.line, s.column = r.int16()+1, r.int16()
		return s.put(s.value(r, r.int16()))
	}
	return nil
}

func (s *biffSheet) value(r *record, style int) cellText {
	switch r.id {
	case biffLabelSST:
		if i := r.uint(4); i < uint64(len(s.shared)) {
			return s.shared[i]
		}
		r.err = errors.New("a cell points to text that is missing")
		return ""
	case biffNumber:
		return s.number(style, math.Float64frombits(r.uint(8)))
	case biffRK:
		return s.number(style, rk(r.uint(4)))
	case biffBoolErr:
		return boolOrError(r.uint(1), r.uint(1) != 0)
	case biffFormula:
		return s.formulaValue(style, r.uint(8), r.int16())
	}
	return clean(r.text(2))
}

// formulaValue gives what a formula was last worth. Programs that compute
// nothing store 0 or an empty text, and ask for a calculation on loading.
func (s *biffSheet) formulaValue(style int, bits uint64, flags int) cellText {
	const boolean, fault, empty, calculateOnLoad = 1, 2, 3, 2
	isNumber, kind := bits>>48 != 0xffff, bits&0xff
	switch {
	case flags&calculateOnLoad != 0 && (bits == 0 || !isNumber && kind == empty):
		return cellvalue.Uncomputed
	case isNumber:
		return s.number(style, math.Float64frombits(bits))
	case kind == boolean || kind == fault:
		return boolOrError(bits>>16&0xff, kind == fault)
	}
	return "" // any text follows in a record of its own
}

func boolOrError(value uint64, isError bool) cellText {
	if !isError {
		return cellText(strconv.FormatBool(value != 0))
	}
	return cmp.Or(map[uint64]cellText{0x00: "#NULL!", 0x07: "#DIV/0!", 0x17: "#REF!", 0x1d: "#NAME?", 0x24: "#NUM!", 0x2a: "#N/A"}[value], "#VALUE!")
}

// rk unpacks a number of 30 bits. Bit 1 marks an integer, and bit 0 hundredths.
func rk(bits uint64) float64 {
	v := math.Float64frombits(bits &^ 3 << 32)
	if bits&2 != 0 {
		v = float64(int32(bits) >> 2)
	}
	if bits&1 != 0 {
		v /= 100
	}
	return v
}

func (s *biffSheet) put(value cellText) error {
	if s.byLine[s.line] == nil {
		s.byLine[s.line] = &Row{Line: s.line}
	}
	return s.budget.put(s.byLine[s.line], s.column, value)
}

func (s *biffSheet) finish() (rows []Row, _ error) {
	for _, line := range slices.Sorted(maps.Keys(s.byLine)) {
		if row := s.byLine[line]; row.Cells != nil {
			rows = append(rows, *row)
		}
	}
	for _, m := range s.merged {
		if err := s.mergeDown(rows, m[0], m[1], m[2]); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
