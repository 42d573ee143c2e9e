package fileformat

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
)

func TestAnArchiveCannotHaveOnePartParsedManyTimes(t *testing.T) {
	twoSheets := xlsxParts("a", sharedRow, sharedRow)
	twoSheets["xl/_rels/workbook.xml.rels"] = `<r><Relationship Id="r0" Target="s0.xml"/><Relationship Id="r1" Target="/XL/s0.xml"/></r>`

	// In an entry of a zip directory, the packed size is at offset 20.
	overlapping := xlsxOf(t, "a", sharedRow)
	entry := bytes.LastIndex(overlapping, []byte("PK\x01\x02"))
	binary.LittleEndian.PutUint32(overlapping[entry+20:], uint32(len(overlapping)))

	twoEncodings := strings.Repeat(`<?xml version="1.0" encoding="latin1"?>`, 2) + sharedRow
	for want, file := range map[string][]byte{
		"sheets overlap": zipOf(t, twoSheets),
		"parts overlap":  overlapping,
		"declared twice": xlsxOf(t, "a", twoEncodings),
	} {
		if _, err := countFile(t, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestGzipAroundAnArchiveDoesNotMultiplyTheRatio(t *testing.T) {
	archive := xlsxOf(t, "a", strings.Repeat("<row/>", 3<<20))
	// Bytes after an archive's last part make it larger, but not its gzip.
	directory := bytes.LastIndex(archive, []byte("PK\x05\x06"))
	archive = slices.Insert(archive, directory, make([]byte, 200_000)...)
	if _, err := Open(t.Context(), bytes.NewReader(archive), "", 1<<30); err != nil {
		t.Fatalf("the archive alone gave %v", err)
	}
	if _, err := countFile(t, gzipOf(t, archive)); !isOverLimit(err, "unpacks to") {
		t.Errorf("got %v", err)
	}
}

func TestStrayEndTagsDoNotRepeatACell(t *testing.T) {
	sheet := `<row><c t="str"><v>` + strings.Repeat("a", 100_000) + `</v></c>` + strings.Repeat("</c><x>", 1000) + `</row>`
	if n, err := countFile(t, xlsxOf(t, "", sheet)); n != 1 || err != nil {
		t.Errorf("got %d rows and %v", n, err)
	}
}

func TestAnUnclosedBracketEndsAFormatCode(t *testing.T) {
	if got := formatLiteral.FindAllString(strings.Repeat("[_a", 100), -1); len(got) != 1 {
		t.Errorf("got %d matches, each of which searched to the end", len(got))
	}
	if got := customFormat(`[Red][$-409]0.0%`); got != (numberFormat{percent: true}) {
		t.Errorf("got %+v", got)
	}
}

func TestContinueRecordsTakeNoMemory(t *testing.T) {
	stream := []byte(biffRecord(biffString, "a") + strings.Repeat(biffRecord(biffContinue, ""), 1000) + biffRecord(biffContinue, "b"))
	var got uint64
	allocations := testing.AllocsPerRun(1, func() {
		r, _, _ := nextRecord(stream)
		got = r.uint(2)
	})
	if got != 'b'<<8|'a' || allocations > 0 {
		t.Errorf("got %#x in %.0f allocations", got, allocations)
	}
}

func TestTheSearchForAHeaderDoesNotPursueQuotesWithoutEnd(t *testing.T) {
	find := func(file string) error {
		book, err := Open(t.Context(), strings.NewReader(file), "", 1<<30)
		if err == nil {
			_, err = book.Sheets[0].Find(1<<20, false, func([]string) int { return 0 })
		}
		return err
	}
	// Each line closes the quote of the line before, and opens another.
	if err := find(strings.Repeat("a\",\"b\n", 5000)); !isOverLimit(err, "quotation marks") {
		t.Errorf("endless rows gave %v", err)
	}
	remark := strings.Repeat("a remark; with | separators ", 10)
	if err := find(strings.Repeat("p1,\""+remark+"\n"+remark+"\n"+remark+"\"\n", 10_000)); err != nil {
		t.Errorf("cells of three lines gave %v", err)
	}
}

func TestPaddingEndsARowOfSpaces(t *testing.T) {
	for file, want := range map[string][]string{
		"a  b \t \u200b ":      {"a", "b"},
		"\t a \"b c\"  ":       {"", "a", "b c"},
		"a \"b      \nc\" d\n": {"a", "b      \nc", "d"},
		"a \"b\nc\" d \t \n":   {"a", "b\nc", "d"},
	} {
		book, err := Open(t.Context(), strings.NewReader(file), "", 1<<30)
		if err != nil {
			t.Fatal(err)
		}
		book.Sheets[0].Separator = Spaces
		if row, err := book.Sheets[0].Next(); !slices.Equal(row.Cells, want) || err != nil {
			t.Errorf("%q gave %q and %v", file, row.Cells, err)
		}
	}
}

func TestAWrapperHandsItsDateToEveryRecordWithoutOne(t *testing.T) {
	file := `{"rows":[{"a":1},{"a":2,"Date":"own"}],"Date":"outer","rows":[{"a":3}]}`
	if got, err := dumpFile([]byte(file)); got != "[rows false]\na|Date\n1|outer\n2|own\n3|outer\n" || err != nil {
		t.Errorf("got %q and %v", got, err)
	}
}
