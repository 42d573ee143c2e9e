package table_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

type page struct {
	name string
	rows [][]any
}

// Cells that are more than a value.
type (
	formula   string
	mergeDown string
	formatted struct {
		value float64
		code  string
	}
)

// workbook has another implementation write the pages, from cell B2.
func workbook(t testing.TB, pages ...page) string {
	t.Helper()
	f := excelize.NewFile()
	err := f.SetSheetName("Sheet1", pages[0].name)
	for _, p := range pages {
		_, sheetErr := f.NewSheet(p.name)
		err = errors.Join(err, sheetErr)
		for i, row := range p.rows {
			for j, value := range row {
				err = errors.Join(err, setCell(f, p.name, string(rune('B'+j)), i+2, value))
			}
		}
	}
	var out strings.Builder
	if err := errors.Join(err, f.Write(&out), f.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func setCell(f *excelize.File, sheet, column string, row int, value any) error {
	at := fmt.Sprint(column, row)
	switch v := value.(type) {
	case formula:
		return f.SetCellFormula(sheet, at, string(v))
	case mergeDown:
		return errors.Join(f.SetCellStr(sheet, at, string(v)), f.MergeCell(sheet, at, fmt.Sprint(column, row+1)))
	case formatted:
		style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &v.code})
		return errors.Join(err, f.SetCellValue(sheet, at, v.value), f.SetCellStyle(sheet, at, at, style))
	}
	return f.SetCellValue(sheet, at, value)
}

// rawWorkbook makes a workbook of one sheet from XML.
func rawWorkbook(properties string, sheetData io.Reader) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	add := func(name string, content ...io.Reader) {
		w, _ := z.Create(name)
		_, _ = io.Copy(w, io.MultiReader(content...))
	}
	text := strings.NewReader
	add("xl/workbook.xml", text(`<workbook>`+properties+`<sheets><sheet name="s" r:id="a"/></sheets></workbook>`))
	add("xl/_rels/workbook.xml.rels", text(`<Relationships><Relationship Id="a" Target="/xl/s.xml"/></Relationships>`))
	add("xl/styles.xml", text(`<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`))
	add("xl/s.xml", text(`<worksheet><sheetData>`), sheetData, text(`</sheetData></worksheet>`))
	_ = z.Close()
	return out.String()
}

func inline(cells ...string) string {
	return `<row><c t="inlineStr"><is><t>` + strings.Join(cells, `</t></is></c><c t="inlineStr"><is><t>`) + `</t></is></c></row>`
}

func TestWorkbooks(t *testing.T) {
	notes := page{"Notes", [][]any{{"Run on Monday"}}}
	monday, tuesday := page{"Mon", [][]any{{"pool", "ct"}, {1, 20.25}}}, page{"Tue", [][]any{{"pool", "ct"}, {1, 0}}}
	noon := time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)
	raw := func(properties, rows string) string { return rawWorkbook(properties, strings.NewReader(rows)) }
	check(t, []example{
		{name: "later sheet", kind: results, file: workbook(t, notes, monday), want: "1,positive,20.25", says: `sheets not read: "Notes"`},
		{name: "two sheets", kind: results, file: workbook(t, monday, tuesday), refusal: "--sheet"},
		{name: "chosen sheet", kind: results, file: workbook(t, monday, tuesday), options: "sheet=tue", want: "1,negative,0"},
		{name: "unknown sheet", kind: results, file: workbook(t, monday), options: "sheet=Wed", refusal: `"Mon"`},
		{name: "formats", kind: contacts, want: "2026-03-02,007,123456789012,15 / 2026-03-03,a,b,2.125", file: workbook(t, page{"s", [][]any{
			{"date", "person a", "person b", "duration"},
			{noon, formatted{7, "000"}, 123456789012, formatted{15. / 1440, "[h]:mm"}},
			{formatted{46084, "mm/dd/yy"}, "a", "b", formatted{2.125, `0.0 "days"`}}}})},
		{name: "percentages", kind: people, want: "p1,0.25 / p2,0.25 / p3,0.25",
			file: workbook(t, page{"s", [][]any{{"person", "Risk (%)"}, {"p1", formatted{0.25, "0.0%"}}, {"p2", 25}, {"p3", formatted{25, `0"%"`}}}})},
		{name: "merged family", kind: people, want: "p1,f1 / p2,f1 / p3,",
			file: workbook(t, page{"s", [][]any{{"person", "family"}, {"p1", mergeDown("f1")}, {"p2"}, {"p3"}}})},
		{name: "Ct turned into a date", kind: results, file: workbook(t, page{"s", [][]any{{"pool", "ct"}, {1, noon}}}), refusal: "f:3:"},
		{name: "matrix", kind: pools, file: workbook(t, page{"s", [][]any{{nil, "p1", "p2", "p3"}, {"A1", 1, nil, 1}, {"A2", nil, 1}}}), want: "A1,p1 / A1,p3 / A2,p2"},
		{name: "bare matrix", kind: pools, file: workbook(t, page{"s", [][]any{{1, 0, 1}, {0, 1, 0}}}), want: "1,1 / 1,3 / 2,2"},
		{name: "formula never computed", kind: results, file: workbook(t, page{"s", [][]any{{"Well", "Fluor", "Cq"}, {"A1", "FAM", formula("10+10")}}}), refusal: "#FORMULA!"},
		{name: "dates from 1904", kind: status, want: "2026-03-02,12,positive",
			file: raw(`<workbookPr date1904="1"/>`, inline("date", "person", "result")+`<row><c s="1"><v>44621</v></c><c><v>12.0</v></c><c t="b"><v>1</v></c></row>`)},
		{name: "broken XML", kind: people, file: raw("", inline("person")+inline("p1")+"<row><"), refusal: "damaged"},
		{name: "cut short", kind: results, file: workbook(t, monday)[:900], refusal: "damaged"},
	})
}
