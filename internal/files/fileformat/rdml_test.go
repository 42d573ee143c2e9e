package fileformat

import (
	"fmt"
	"strings"
	"testing"
)

func TestAnRDMLRunMustShowThatItWasAnalysed(t *testing.T) {
	unavailable := react("P1", "<cq>-1.0</cq>")
	method := func(name string) string { return "<cqDetectionMethod>" + name + "</cqDetectionMethod>" }
	for _, c := range []struct {
		name, run string
		analysed  bool
	}{
		{"every Cq not available", unavailable + react("P2", "<cq>-1</cq>") + react("P3", ""), false},
		{"NaN", react("P1", "<cq>NaN</cq>"), false},
		{"no method named", method("other") + unavailable, false},
		{"a method but no cq element", method("second derivative maximum") + react("P1", ""), false},
		{"threshold not available", react("P1", "<cq>-1</cq><quantFluor>-1</quantFluor>"), false},
		{"a second plate", react("P1", "<cq>30</cq>") + `</run><run id="2">` + unavailable, false},
		{"one Cq", unavailable + react("PC", "<cq>25</cq>"), true},
		{"the last cycle", react("P1", "<cq>40</cq><adp><cyc>40</cyc></adp>"), true},
		{"a threshold", react("P1", "<cq>-1</cq><quantFluor>0.2</quantFluor>"), true},
		{"a method", method("automated threshold and baseline settings") + unavailable, true},
		{"then melting", react("P1", "<cq>30</cq>") + `</run><run id="2">` + react("P1", "<cq>-1</cq><mdp/>"), true},
	} {
		got, err := dumpFile(rdmlOf("", c.run))
		refused := err != nil && strings.Contains(err.Error(), "nothing shows that it was analysed")
		if read := strings.Contains(got, "|P1|"); read != c.analysed || refused == c.analysed {
			t.Errorf("%s: got %q and %v", c.name, got, err)
		}
	}
}

func TestWhatIsSaidOfAnRDMLReactionGetsAColumn(t *testing.T) {
	const cq, id = "<cq>30</cq>", "01234567-0123-0123-0123-0123456789ab"
	annotation := func(property, value string) string {
		return "<annotation><property>" + property + "</property><value>" + value + "</value></annotation>"
	}
	long := strings.Repeat("and so on ", 200) + "failed"
	for _, c := range []struct{ name, samples, run, headings, row string }{
		{"nothing", `<sample id="P1"><description> </description>` + annotation("lot", "") + `</sample>`, react("P1", cq+"<note/><excl>false</excl>"), "", "false"},
		{"note", "", react("P1", cq+"<note>bubble</note><note>"+long+"</note>"), "|Note", "false|bubble; " + long},
		{"excluded", "", react("P1", cq+"<excl>true</excl>"), "", "true"},
		{"reason", "", react("P1", cq+"<excl>no plateau</excl>"), "|Exclusion note", "true|no plateau"},
		{"description", `<sample id="P1"><description>leaked</description></sample>`, react("P1", cq), "|Sample description", "false|leaked"},
		{"description as name", `<sample id="` + id + `"><description>P1</description></sample>`, react(id, cq), "", "false"},
		{"sample not in the run", `<sample id="P2"><description>leaked</description></sample>`, react("P1", cq), "", "false"},
		{"annotations", `<sample id="P1">` + annotation("status", "rejected") + annotation("lot", "7") + annotation("status", "late") + `</sample>`,
			react("P1", cq), "|Sample annotation status|Sample annotation lot", "false|rejected; late|7"},
		{"documentation", `<documentation id="d"><text>thawed</text></documentation><sample id="P1"><documentation id="d"/></sample>`,
			react("P1", cq), "|Sample documentation", "false|thawed"},
	} {
		want := "[ false]\n" + strings.Join(rdmlHeadings, "|") + c.headings + "\ne r|1|P1||E||30||" + c.row + "\n"
		if got, err := dumpFile(rdmlOf(c.samples, c.run)); got != want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, want)
		}
	}
}

func TestALightCyclersFailureGetsAColumn(t *testing.T) {
	for failure, want := range map[string]string{"None": "Omit\ne r|1|P1||E|||Negative|false\n", "Noise": "Omit|Failure\ne r|1|P1||E|||Negative|false|Noise\n"} {
		got, err := dumpFile(zipOf(t, map[string]string{
			"rdml_data.xml": string(rdmlOf("", react("P1", "<cq>30</cq>"))),
			rochePart: `<c><run id="r"><react id="1"><factGraph id="g" targetId="E"/></react></run>` +
				`<graphId>g</graphId><call>Negative</call><failureType>` + failure + `</failureType></c>`,
		}))
		if !strings.HasSuffix(got, want) || err != nil {
			t.Errorf("%s: got %q and %v", failure, got, err)
		}
	}
}

func TestRDMLCannotRepeatTextWithoutBound(t *testing.T) {
	long := strings.Repeat("a", 32_000)
	reactions := strings.Repeat(react("P1", "<cq>30</cq>"), 5000)
	sample := func(content string) string { return `<sample id="P1">` + content + `</sample>` }
	var kinds strings.Builder
	for i := range maxRemarkColumns + 1 {
		fmt.Fprintf(&kinds, "<annotation><property>%d</property><value>a</value></annotation>", i)
	}
	for _, c := range []struct{ name, samples, says string }{
		{"description", sample("<description>" + long + "</description>"), "MB of text"},
		{"invisible description", sample("<description>" + strings.Repeat("\u200b", 10_000) + "</description>"), "MB of text"},
		{"documentation", `<documentation id="d"><text>` + long + `</text></documentation>` + sample(strings.Repeat(`<documentation id="d"/>`, 10_000)), "MB of text"},
		{"empty annotations", sample(strings.Repeat("<annotation/>", 2000)), "MB of text"},
		{"kinds of annotation", sample(kinds.String()), "kinds of annotation"},
		{"id", `<sample id="` + long + `"/>`, "longer than"},
		{"dye", `<target id="E"><dyeId>` + long + `</dyeId></target>`, "longer than"},
	} {
		if _, err := countFile(t, gzipOf(t, rdmlOf(c.samples, reactions))); !isOverLimit(err, c.says) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
