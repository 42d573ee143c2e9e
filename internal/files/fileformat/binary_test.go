package fileformat

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// dump gives the rows of every sheet, with | between cells.
func dump(sheets []*Sheet, err error) (string, error) {
	var b strings.Builder
	for _, s := range sheets {
		fmt.Fprintf(&b, "[%s %t]\n", s.Name, s.Hidden)
		for row, err := s.Next(); row.Cells != nil || err != nil; row, err = s.Next() {
			if err != nil {
				return "", err
			}
			fmt.Fprintln(&b, strings.Join(row.Cells, "|"))
		}
	}
	return b.String(), err
}

func dumpFile(data []byte) (string, error) {
	book, err := Open(context.Background(), bytes.NewReader(data), "", 1<<24)
	if err != nil {
		return "", err
	}
	return dump(book.Sheets, nil)
}

// smallBudget is the budget of an empty file.
func smallBudget() *budget { return &budget{file: &meter{}} }

// cells.xls was written by xlwt. Its long text runs over the end of a record.
func cellsXLS(t testing.TB) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/cells.xls")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestXLS(t *testing.T) {
	want := "[cells false]\nCт|José|-3|25.17|0.123456789|123456789012\n2026-03-02|007|50%|true|#N/A\nf1|a\nf1|b\n" +
		strings.Repeat("é阂", 2500) + "|after\n[spare true]\nx\n"
	data := cellsXLS(t)
	if got, err := dumpFile(data); got != want || err != nil {
		t.Errorf("got %.200q, %v", got, err)
	}
	if _, err := dumpFile(data[:len(data)/2]); !errors.As(err, new(*input.Error)) {
		t.Errorf("half a file gave %v", err)
	}
}

func biffRecord(id uint16, data string) string {
	return string(binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(nil, id), uint16(len(data)))) + data
}

// formulas has one worth 1.5, one of text, and one that awaits calculation.
var formulas = func() string {
	begin, end := biffRecord(biffBOF, "\x00\x06"), biffRecord(biffEOF, "")
	return begin + biffRecord(biffBoundSheet, "\x17\x00\x00\x00\x00\x00\x01\x00s") + end + begin +
		biffRecord(biffFormula, "\x00\x00\x00\x00\x00\x00"+"\x00\x00\x00\x00\x00\x00\xf8\x3f"+"\x00\x00") +
		biffRecord(biffFormula, "\x00\x00\x01\x00\x00\x00"+"\x00\x00\x00\x00\x00\x00\xff\xff"+"\x00\x00") + biffRecord(biffString, "\x02\x00\x00ok") +
		biffRecord(biffFormula, "\x00\x00\x02\x00\x00\x00"+"\x00\x00\x00\x00\x00\x00\x00\x00"+"\x02\x00") + end
}()

func TestXLSFormulas(t *testing.T) {
	if got, err := dump(openBIFF([]byte(formulas), smallBudget())); got != "[s false]\n1.5|ok|#FORMULA!\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAnEmptyFormulaIsAValueOnlyInACalculatedWorkbook(t *testing.T) {
	formula := func(column int, value string) string {
		return biffRecord(biffFormula, word(0)+word(column)+word(0)+value+word(0))
	}
	recalcID := func(build string) string { return biffRecord(biffRecalcID, "\xc1\x01\x00\x00"+build) }
	label := biffRecord(biffLabel, word(0)+word(3)+word(0)+word(1)+"\x00z")
	empty := formula(0, "\x03\x00\x00\x00\x00\x00\xff\xff")
	text := formula(1, "\x00\x00\x00\x00\x00\x00\xff\xff")
	for _, c := range []struct{ name, globals, cells, want string }{
		{"as xlwt saves it", "", empty, "#FORMULA!|||z"},
		{"calculated by Excel", recalcID("\x60\x69\x01\x00"), empty, "|||z"},
		{"calculated by no engine", recalcID("\x00\x00\x00\x00"), empty, "#FORMULA!|||z"},
		{"before a computed number", "", empty + formula(1, "\x00\x00\x00\x00\x00\x00\xf8\x3f"), "|1.5||z"},
		{"before a computed text", "", empty + text + biffRecord(biffString, word(2)+"\x00ok"), "|ok||z"},
		{"before a text that is missing", "", empty + text, "#FORMULA!|#FORMULA!||z"},
	} {
		got, err := dump(openBIFF(biffOf(c.globals, c.cells+label), smallBudget()))
		if got != "[s false]\n"+c.want+"\n" || err != nil {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}

func TestXLSCommentsAndStruckText(t *testing.T) {
	// The fifth font has the number 5, since no font has the number 4.
	fonts := strings.Repeat(biffRecord(biffFont, word(200)+word(0)), 4) + biffRecord(biffFont, word(200)+word(8))
	styles := biffRecord(biffXF, word(0)+word(0)) + biffRecord(biffXF, word(5)+word(0))
	label := func(row, style int) string {
		return biffRecord(biffLabel, word(row)+word(0)+word(style)+word(1)+"\x00z")
	}
	comment := biffRecord(biffObj, word(0x15)+word(0x12)+word(0x19)+word(7)) +
		biffRecord(biffTxO, strings.Repeat("\x00", 10)+word(6)+word(16)+"\x00\x00\x00\x00") + biffRecord(biffContinue, "\x00leaked") +
		biffRecord(biffNote, word(2)+word(0)+word(0)+word(7))
	sheets, err := openBIFF(biffOf(fonts+styles, label(0, 0)+label(1, 1)+label(2, 0)+comment), smallBudget())
	_, err = dump(sheets, err)
	if err != nil {
		t.Fatal(err)
	}
	want := map[int]Annotation{2: {Struck: true}, 3: {Comment: "leaked"}}
	if !maps.Equal(sheets[0].Annotations, want) {
		t.Errorf("got %v, want %v", sheets[0].Annotations, want)
	}
}

// twoDyes is one plate as Bio-Rad writes it: a run for each dye, and one of melting.
const twoDyes = `<?xml version="1.0" encoding="ISO-8859-1"?><rdml version="1.3">
<sample id="P1"><type>unkn</type></sample><sample id="B"><type>ntc</type><type targetId="IC">unkn</type></sample>
<target id="E"><dyeId id="FAM"/></target><target id="IC"><dyeId id="HEX"/></target><experiment id="e">
<run id="1"><pcrFormat><columns>12</columns><rowLabel>ABC</rowLabel></pcrFormat>
<react id="14"><sample id="P1"/><data><tar id="E"/><cq>40.0</cq><adp><cyc>40</cyc></adp></data></react>
<react id="15"><sample id="B"/><data><tar id="E"/><cq>31</cq><excl>bubble</excl></data></react></run>
<run id="2"><react id="B3"><sample id="B"/><data><tar id="IC"/><cq>-1</cq></data></react></run>
<run id="3"><react id="B2"><sample id="P1"/><data><tar id="E"/><mdp><tmp>60</tmp></mdp></data></react></run></experiment></rdml>`

func TestRDML(t *testing.T) {
	want := "e 1|B2|P1||E|FAM|||false\ne 1|B3|B|NTC|E|FAM|31||true|bubble\ne 1|B3|B||IC|HEX|-1||false\n"
	if got, err := dumpFile([]byte(twoDyes)); !strings.HasSuffix(got, "Omit|Exclusion note\n"+want) || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	for want, file := range map[string]string{"no Cq at all": strings.ReplaceAll(twoDyes, "cq>", "x>"), "cut short": twoDyes[:600]} {
		if _, err := dumpFile([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func blamesTheFile(t *testing.T, err error) {
	t.Helper()
	if err != nil && !errors.As(err, new(*input.Error)) {
		t.Fatalf("not an input error: %v", err)
	}
}

func FuzzXLS(f *testing.F) {
	f.Add(cellsXLS(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := dump(openXLS(bytes.NewReader(data), smallBudget()))
		blamesTheFile(t, err)
	})
}

func FuzzBIFF(f *testing.F) {
	stream, err := workbookStream(cellsXLS(f), cancellation{})
	if err != nil {
		f.Fatal(err)
	}
	f.Add(stream)
	f.Add([]byte(formulas))
	f.Fuzz(func(t *testing.T, stream []byte) {
		sheets, err := openBIFF(stream, smallBudget())
		_, err = dump(sheets, damaged(err))
		blamesTheFile(t, err)
	})
}

func FuzzRDML(f *testing.F) {
	f.Add(twoDyes, `<c><run id="1"><react id="14"><factGraph id="g" targetId="E"><call>Negative</call></factGraph></react></run><graphId>g</graphId><call>Invalid</call></c>`)
	f.Fuzz(func(t *testing.T, document, calls string) {
		_, err := dump(readRDML(strings.NewReader(document), strings.NewReader(calls), smallBudget()))
		blamesTheFile(t, err)
	})
}
