package table_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/outline"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// annotated has another implementation write the samples of K1 and K2, and then edit the workbook.
func annotated(t *testing.T, edit func(f *excelize.File) error) []byte {
	t.Helper()
	f := excelize.NewFile()
	var err error
	for i, row := range [][]string{{"date", "person"}, {"2026-03-02", "K1"}, {"2026-03-02", "K2"}} {
		err = errors.Join(err, f.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	var out bytes.Buffer
	err = errors.Join(err, edit(f), f.Write(&out), f.Close())
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func commentOn(cell, text string) func(*excelize.File) error {
	return func(f *excelize.File) error { return f.AddComment("Sheet1", excelize.Comment{Cell: cell, Text: text}) }
}

func TestWhatAWorkbookShowsBesideItsCells(t *testing.T) {
	strike := func(f *excelize.File) error {
		style, err := f.NewStyle(&excelize.Style{Font: &excelize.Font{Strike: true}})
		return errors.Join(err, f.SetCellStyle("Sheet1", "A3", "B3", style))
	}
	strikeRun := func(f *excelize.File) error {
		return f.SetCellRichText("Sheet1", "B3", []excelize.RichTextRun{{Text: "K2", Font: &excelize.Font{Strike: true}}})
	}
	rename := func(name string) func(*excelize.File) error {
		return func(f *excelize.File) error { return f.SetSheetName("Sheet1", name) }
	}
	for _, c := range []struct {
		name string
		edit func(*excelize.File) error
		// stops says that strict files refuse the workbook until the declaration is given. K2 then has the state.
		stops                    bool
		says, declaration, state string
	}{
		{"a known word", commentOn("B3", "leaked"), true, `"cell comment" says "leaked"`, "ignore-column=cell comment", "received"},
		{"an unknown word", commentOn("B3", "vuoti"), true, `K2 (line 3) has "vuoti"`, "value=cell comment=vuoti:rejected", "rejected"},
		{"a comment on a heading", commentOn("B1", "Scan the badge"), true, "", "ignore-row=Scan the badge", "received"},
		{"a struck row", strike, true, `"struck out" is not read`, "value=struck out=yes:skip", ""},
		{"a struck run of text", strikeRun, true, "K2 (line 3)", "value=struck out=yes:missing", "missing"},
		{"a telling name", rename("Absent"), true, `the sheet's name, "Absent"`, "ignore-row=Absent", "received"},
		{"an ordinary name", rename("Register 2026-03-02"), false, "", "", "received"},
	} {
		data, s := annotated(t, c.edit), shape{kind: input.Samples}
		said := readAs(t, s, data, false, "").said
		if !strings.Contains(said, c.says) || c.says == "" && said != "" || readAs(t, s, data, true, "").refused != c.stops {
			t.Errorf("%s: got %q, and strictly %+v", c.name, said, readAs(t, s, data, true, ""))
		}
		declared := readAs(t, s, data, true, c.declaration)
		_, after, _ := strings.Cut(declared.rows, "K2,")
		state, _, _ := strings.Cut(after, "\n")
		if declared.refused || state != c.state {
			t.Errorf("%s: once declared, got %+v", c.name, declared)
		}
	}
}

func TestTheOutlineAsksAboutComments(t *testing.T) {
	data := annotated(t, commentOn("B3", "vuoti"))
	_, _, err := table.Read(t.Context(), bytes.NewReader(data), "f", input.Samples, table.Options{Strict: true, WithOutline: true})
	refusal, outlined := errors.AsType[*outline.Refusal](err)
	if !outlined || len(refusal.Outline.Columns) != 3 {
		t.Fatalf("got %v", err)
	}
	c := refusal.Outline.Columns[2]
	if got := fmt.Sprintf("%s %s %q %s", c.Name, c.Fate, c.Cells, c.Values[0].Text); got != `cell comment unaccounted ["" "vuoti"] vuoti` {
		t.Errorf("got %s", got)
	}
}
