package table_test

import (
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

func TestALongBarcodeInANumberCellIsRefused(t *testing.T) {
	tubes := func(barcode string) string {
		row := strings.TrimSuffix(inline("2026-03-02", "K1"), "</row>") + "<c><v>" + barcode + "</v></c></row>"
		return rawWorkbook("", strings.NewReader(inline("date", "person", "barcode")+row))
	}
	check(t, []example{
		{name: "15 digits", kind: input.Samples, file: tubes("123456789012345"), want: "2026-03-02,K1,123456789012345,received"},
		{name: "16 digits", kind: input.Samples, file: tubes("1234567890123450"), refusal: "1.23456789012345E+15"},
		{name: "24 digits", kind: input.Samples, file: tubes("1.23456789012345e+23"), refusal: "1.23456789012345E+23"},
	})
}

func TestRemarksInRDMLAreJudgedAsInCSV(t *testing.T) {
	// run has a positive pool P1, and a pool P2 without a Cq of which something is said.
	run := func(ofSample, ofReaction string) string {
		return `<rdml version="1.3"><sample id="P2">` + ofSample + `</sample><experiment id="e"><run id="r">` +
			`<react id="1"><sample id="P1"/><data><tar id="N1"/><cq>25</cq></data></react>` +
			`<react id="2"><sample id="P2"/><data><tar id="N1"/><cq>-1</cq>` + ofReaction + `</data></react></run></experiment></rdml>`
	}
	annotation := func(property, value string) string {
		return "<annotation><property>" + property + "</property><value>" + value + "</value></annotation>"
	}
	const negative, invalid = "P1,positive,25 / P2,negative,0", "P1,positive,25 / P2,invalid,0"
	check(t, []example{
		{name: "nothing said", kind: results, file: run("", ""), want: negative},
		{name: "note", kind: results, file: run("", "<note>well evaporated, failed</note>"), want: invalid},
		{name: "description", kind: results, file: run("<description>rejected</description>", ""), want: invalid},
		{name: "annotation", kind: results, file: run(annotation("status", "rejected"), ""), want: invalid},
		{name: "annotations named like columns", kind: results, want: negative,
			file: run(annotation("name", "a")+annotation("type", "NTC")+annotation("ID", "b")+annotation("Ct", "20")+annotation("date", "2020-01-01"), "")},
	})
}
