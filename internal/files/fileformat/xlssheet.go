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
	merged []mergedCell
	// place is that of the last cell, to which a String record may belong.
	place
	// blankFormulas are the formulas saved with an empty text as their value.
	blankFormulas []place
	// awaitedText has the formulas whose String record has not come.
	awaitedText []place
	// hasComputed says that some formula was saved with a value that is not empty.
	hasComputed bool
	annotations annotations
	// object is the id of the last drawn object, and objectTexts has the text of each. A comment is such an object.
	object      int
	objectTexts map[int]string
}

// place is where a cell is. Lines count from 1, and columns from 0.
type place struct{ line, column int }

// mergedCell is the first column of a merged range, from line top to line bottom.
type mergedCell struct{ top, bottom, column int }

// readBIFFSheet reads the sheet that starts a stream, and takes the bytes read off unread.
func (w *workbook) readBIFFSheet(stream []byte, unread *int, notes annotations) ([]Row, error) {
	s := &biffSheet{workbook: w, byLine: map[int]*Row{}, annotations: notes, objectTexts: map[int]string{}}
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
		if last := len(s.awaitedText) - 1; last >= 0 && s.awaitedText[last] == s.place {
			s.awaitedText = s.awaitedText[:last]
			s.hasComputed = true
		}
		return s.put(clean(r.text(2)))
	case biffMergeCells:
		for n := r.int16(); n > 0 && r.err == nil; n-- {
			s.merged = append(s.merged, mergedCell{top: r.int16() + 1, bottom: r.int16() + 1, column: r.int16()})
			r.skip(2)
		}
	case biffMulRK:
		for s.line, s.column = r.int16()+1, r.int16(); len(r.data) > 2; s.column++ {
			style := r.int16()
			err := s.putStyled(style, s.number(style, rk(r.uint(4))))
			if err != nil {
				return err
			}
		}
	case biffLabelSST, biffLabel, biffRString, biffNumber, biffRK, biffBoolErr, biffFormula:
		s.line, s.column = r.int16()+1, r.int16()
		style := r.int16()
		return s.putStyled(style, s.value(r, style))
	case biffObj, biffTxO, biffNote:
		return s.readComment(*r)
	}
	return nil
}

// readComment reads one of the three records that make a comment: an object, the object's text, and the
// note that ties the object to a cell. The record is a copy, so a drawing that is cut short does not refuse the file.
func (s *biffSheet) readComment(r record) error {
	switch r.id {
	case biffObj:
		r.skip(6)
		s.object = r.int16()
	case biffTxO:
		r.skip(10)
		length := r.uint(2)
		r.data = nil // the text starts in the next piece
		s.objectTexts[s.object] = r.characters(length, 0)
	case biffNote:
		line := r.int16() + 1
		r.skip(4)
		return s.annotations.comment(s.budget, line, s.objectTexts[r.int16()])
	}
	return nil
}

// putStyled is put for a cell in one of the workbook's styles.
func (s *biffSheet) putStyled(style int, value cellText) error {
	if s.struckStyles[style] && value != "" {
		s.annotations.strike(s.line)
	}
	return s.put(value)
}

// value reads the rest of a cell's record, after its place and style.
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

// formulaValue gives what a formula was last worth. bits is a FormulaValue of
// [MS-XLS]: a number or, if its top 16 bits are set, a kind in its lowest byte.
// Some programs that compute nothing store 0 or an empty text, and ask for a
// calculation on loading. markUncomputed deals with the programs that do not ask.
func (s *biffSheet) formulaValue(style int, bits uint64, flags int) cellText {
	const boolean, fault, empty = 1, 2, 3 // kinds; 0 is text
	const calculateOnLoad = 2             // a flag
	isNumber, kind := bits>>48 != 0xffff, bits&0xff
	switch {
	case flags&calculateOnLoad != 0 && (bits == 0 || !isNumber && kind == empty):
		return cellvalue.Uncomputed
	case isNumber:
		s.hasComputed = true
		return s.number(style, math.Float64frombits(bits))
	case kind == boolean || kind == fault:
		s.hasComputed = true
		return boolOrError(bits>>16&0xff, kind == fault)
	case kind == empty:
		s.blankFormulas = append(s.blankFormulas, s.place)
	default: // the text follows in a String record
		s.awaitedText = append(s.awaitedText, s.place)
	}
	return ""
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

// put sets the cell at s.place.
func (s *biffSheet) put(value cellText) error {
	if s.byLine[s.line] == nil {
		s.byLine[s.line] = &Row{Line: s.line}
	}
	return s.budget.put(s.byLine[s.line], s.column, value)
}

// markUncomputed marks the formulas that were saved without a value.
//
// xlwt saves every formula as an empty text, in the very bytes that Excel uses
// for a formula that came to "". So an empty text counts as a value only if the
// file shows that formulas were computed: by a RecalcId record, or by another
// formula's value.
func (s *biffSheet) markUncomputed() error {
	uncomputed := s.awaitedText
	if !s.calculated && !s.hasComputed {
		uncomputed = append(uncomputed, s.blankFormulas...)
	}
	for _, at := range uncomputed {
		s.place = at
		if err := s.put(cellvalue.Uncomputed); err != nil {
			return err
		}
	}
	return nil
}

// finish returns the rows in order, once the sheet's last record has been read.
func (s *biffSheet) finish() (rows []Row, _ error) {
	if err := s.markUncomputed(); err != nil {
		return nil, err
	}
	for _, line := range slices.Sorted(maps.Keys(s.byLine)) {
		if row := s.byLine[line]; row.Cells != nil {
			rows = append(rows, *row)
		}
	}
	for _, m := range s.merged {
		if err := s.mergeDown(rows, m.top, m.bottom, m.column); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
