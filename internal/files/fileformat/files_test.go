package fileformat

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
)

// zipOf packs parts, given by name.
func zipOf(t testing.TB, parts map[string]string) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(w, parts[name])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func gzipOf(t testing.TB, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(data)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// sharedRow is a row whose only cell is a workbook's first shared string.
const sharedRow = `<row><c t="s"><v>0</v></c></row>`

// xlsxParts gives a workbook with one shared string, and the XML of each sheet.
func xlsxParts(shared string, sheets ...string) map[string]string {
	parts := map[string]string{"xl/sharedStrings.xml": "<sst><si><t>" + shared + "</t></si></sst>"}
	var list, targets string
	for i, sheet := range sheets {
		list += fmt.Sprintf(`<sheet name="s%d" r:id="r%[1]d"/>`, i)
		targets += fmt.Sprintf(`<Relationship Id="r%d" Target="s%[1]d.xml"/>`, i)
		parts[fmt.Sprintf("xl/s%d.xml", i)] = "<worksheet>" + sheet + "</worksheet>"
	}
	parts["xl/workbook.xml"] = "<workbook>" + list + "</workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + targets + "</Relationships>"
	return parts
}

func xlsxOf(t testing.TB, shared string, sheets ...string) []byte {
	t.Helper()
	return zipOf(t, xlsxParts(shared, sheets...))
}

// biffOf gives the records of a binary workbook with one sheet, named s.
func biffOf(globals, sheet string) []byte {
	begin, end := biffRecord(biffBOF, "\x00\x06"), biffRecord(biffEOF, "")
	entry := func(start int) string {
		return biffRecord(biffBoundSheet, string(binary.LittleEndian.AppendUint32(nil, uint32(start)))+"\x00\x00\x01\x00s")
	}
	start := len(begin + globals + entry(0) + end)
	return []byte(begin + globals + entry(start) + end + begin + sheet + end)
}

func word(n int) string { return string(binary.LittleEndian.AppendUint16(nil, uint16(n))) }

// rdmlOf gives a document with some samples and the contents of one run.
func rdmlOf(samples string, run ...string) []byte {
	return []byte(`<rdml version="1.3">` + samples + `<experiment id="e"><run id="r">` + strings.Join(run, "") + `</run></experiment></rdml>`)
}

// react gives a well of an RDML run, with data for the target E.
func react(sample, data string) string {
	return `<react id="1"><sample id="` + sample + `"/><data><tar id="E"/>` + data + `</data></react>`
}
