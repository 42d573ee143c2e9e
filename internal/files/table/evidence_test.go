package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// plate gives an export with the headings of a QuantStudio. Each well is
// "sample:target=Ct,target=Ct", and the wells are A1, A2 and so on.
func plate(wells ...string) string {
	file := "Well Position,Sample Name,Target Name,Task,CT\n"
	for i, well := range wells {
		sample, channels, _ := strings.Cut(well, ":")
		for channel := range strings.SplitSeq(channels, ",") {
			target, ct, _ := strings.Cut(channel, "=")
			file += fmt.Sprintf("%c%d,%s,%s,UNKNOWN,%s\n", 'A'+i/12, i%12+1, sample, target, ct)
		}
	}
	return file
}

const (
	noted    = "Well,Sample,Target,Task,Cq,"
	transfer = "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Sample ID,Transfer Volume,Actual Volume,Transfer Status,Current Fluid Volume\n"
	mapping  = "RecordId;TRackBC;TPositionId;TPositionBC;TStatusSummary;TSumStateDescription;TVolume;SPositionBC\n"
)

var evidenceExamples = []example{
	{name: "another pathogen", kind: results, file: plate("P1:N1=,FluA=20", "P2:N1=,FluA=21", "P3:N1=,FluA="), options: "target=N1", want: "P1,negative,0 / P2,negative,0 / P3,negative,0", says: "negative, but FluA amplified"},
	{name: "an unknown channel, silent everywhere", kind: results, file: plate("P1:N1=,Q=", "P2:N1=30,Q="), options: "target=N1", want: "P1,invalid,0 / P2,positive,30", says: "--ignore-target"},
	{name: "the same, declared", kind: results, file: plate("P1:N1=,Q="), options: "target=N1 ignore-target=Q", want: "P1,negative,0"},
	{name: "the same, beside a control", kind: results, file: plate("P1:N1=,Q=30,Z=25", "P2:N1=,Q=,Z=25"), options: "target=N1", want: "P1,negative,0 / P2,negative,0"},
	{name: "a dye that was only scanned", kind: results, file: cfx + ",A01,FAM,N1,Unkn,P1,NaN,0\n,A01,Cy5,,Unkn,P1,NaN,0\n", options: "target=N1", want: "P1,negative,0"},
	{name: "one of two controls fails", kind: results, file: plate("P1:N1=,RP=25,MS2=", "P2:N1=,RP=25,MS2=25"), options: "target=N1", want: "P1,invalid,0 / P2,negative,0"},
	{name: "a spike in the blank", kind: results, file: plate("P1:N1=,MS2=27", "NTC:N1=,MS2=27"), options: "target=N1", want: "P1,negative,0"},
	{name: "a target is lacking", kind: results, file: plate("P1:N1=,N2=", "P2:N1="), options: "target=N1,N2", want: "P1,negative,0 / P2,invalid,0"},
	{name: "odd names among the pools", kind: results, file: plate("P1:E=", "P2:E=", "Zepto:E=30"), want: "P1,invalid,0 / P2,invalid,0 / Zepto,positive,30", says: "may be a negative control"},
	{name: "the same, ignored", kind: results, file: plate("P1:E=", "P2:E=", "Zepto:E=30"), options: "ignore-sample=Zep*", want: "P1,negative,0 / P2,negative,0"},
	{name: "names that hint", kind: results, file: plate("P1:E=", "P2:E=", "PC1:E=30", "ctrl neg:E="), want: "P1,negative,0 / P2,negative,0"},
	{name: "pools that only sound like controls", kind: results, file: plate("PC1:E=", "PC2:E=30"), want: "PC1,negative,0 / PC2,positive,30"},
	{name: "a declared control is absent", kind: results, file: plate("P1:E="), options: "positive-control=Z", want: "P1,invalid,0"},
	{name: "exports one after another", kind: results, file: plate("P1:E=", "PC:E=25") + plate("P2:E=", "PC:E=") + plate("P3:E="), want: "P1,negative,0 / P2,invalid,0 / P3,invalid,0"},
	{name: "a repeat on a clean plate", kind: results, file: "Plate,Pool,Ct\n1,P1,35\n1,P2,0\n1,NTC,35\n2,P1,0\n2,NTC,0\n", want: "P1,negative,0 / P2,invalid,0"},
	{name: "a control without a Ct", kind: results, file: "pool,ct\nP1,0\nPC,\n", want: "P1,invalid,0"},
	{name: "two filters", kind: results, options: "target=FAM", want: "Sample 1,positive,22.5 / Sample 2,invalid,0",
		file: lightCycler + strings.Replace(lightCycler, "FAM", "VIC / HEX (533-580)", 1)},

	{name: "remarks", kind: results, want: "P1,invalid,0 / P2,negative,0 / P3,invalid,0 / P4,negative,0 / P5,positive,30", says: `not understood: P2 (line 3) has "no inhibition", P4 (line 5) has "mother positive"`,
		file: noted + "Comments\nA1,P1,E,,,well evaporated\nA2,P2,E,,,no inhibition\nA3,P3,E,,,weak positive?\nA4,P4,E,,,mother positive\nA5,P5,E,,30,repeat\n"},
	{name: "remarks, ignored", kind: results, file: noted + "Comments\nA1,P1,E,,,repeat of Monday\n", options: "ignore-column=comments", want: "P1,negative,0"},
	{name: "a state and an alarm", kind: results, file: "pool,result,QC,Error code\n1,neg,pass,0\n2,neg,X9,0\n3,neg,pass,17\n", want: "1,negative, / 2,invalid, / 3,invalid,"},
	{name: "columns about other things", kind: results, file: "pool,ct,Cq error,Pool size,Operator,Temp\n1,0,0.2,20,Clotilde,\n2,0,0,0,,21.5\n", want: "1,negative,0 / 2,negative,0"},
	{name: "an unknown column of Cts", kind: results, file: "pool,ct,Xeno\n1,0,27.5\n2,0,Undetermined\n", want: "1,negative,0 / 2,invalid,0"},
	{name: "a control in words", kind: status, file: "date,person,result,IC,Vaccination status\n46083,a,neg,pass,complete\n46083,b,neg,not detected,none\n46083,c,neg,pass,partial\n",
		want: "2026-03-02,a,negative / 2026-03-02,b,invalid / 2026-03-02,c,negative"},
	{name: "a test keeps its Ct", kind: status, file: "date,person,ct,QC\n46083,a,0,fail\n46083,b,30,ok\n", want: "2026-03-02,a,invalid, / 2026-03-02,b,positive,30"},
	{name: "an empty well", kind: results, file: noted + "NOAMP,NOSIGNAL\nA1,P1,E,,,Y,N\nA2,P2,E,,,Y,Y\n", want: "P1,negative,0 / P2,invalid,0"},
	{name: "Panther", kind: results, want: "1,negative, / 2,invalid, / 3,invalid,",
		file: "Specimen Barcode\tInstrument Flags\tInterpretation 1\tInterpretation 2\tInterpretation 3\tSample Type\n" +
			"1\t\t290\tValid\tNegative\tSpecimen\n2\tVVFS\t0\tValid\tNegative\tSpecimen\n3\t\t12\tInvalid\tNegative\tSpecimen\n9\t\t1200\tValid\tPOSITIVE\tControl\n"},
	{name: "minus one, typed", kind: results, file: "pool,ct\n1,-1\n2,20\n", want: "1,negative,0 / 2,positive,20", says: `warning: "-1" was read as negative`},

	{name: "a series past the last well", kind: results, file: plate("P23:E=", "P24:E=", "P25:E=30", "P3 again:E="), want: "P23,negative,0 / P24,negative,0 / P25,positive,30 / P3 again,negative,0"},
	{name: "a control among plain names", kind: results, file: plate("Red:E=", "CTRL-X:E=30"), want: "Red,invalid,0 / CTRL-X,positive,30"},
	{name: "Abbott", kind: results, want: "1,negative,0 / 2,invalid,0",
		file: "Sample Location,Sample ID,Sample Type,Target Cycle Number,IC Cycle Number\nA1,COV-2_NEG,Control,-1,18\nB1,COV-2_POS,Control,22,18\nC1,1,Patient,-1,18\nD1,2,Patient,-1,-1\n"},
	{name: "whole Cts of an unknown control", kind: results, file: "pool,ct,Q\n1,0,27\n2,0,0\n3,0,28\n4,0,\n", want: "1,negative,0 / 2,invalid,0 / 3,negative,0 / 4,invalid,0"},
	{name: "a control line", kind: results, file: "pool,result,Control line,Control lot\n1,neg,yes,L1\n2,neg,no,L1\n", want: "1,negative, / 2,invalid,"},
	{name: "retests", kind: status, file: "date,person,result,notes\n46083,a,neg,retest\n46083,b,neg,needs retest\n", want: "2026-03-02,a,negative / 2026-03-02,b,invalid"},
	{name: "results of pipetting", kind: pools, file: "Pool,Barcode,Result,Comment\nP,a,OK,\nP,b,LLD,\nP,c,OK,absent\n", want: "P,a"},
	{name: "lettered slots", kind: pools, file: "Pool,Slot A,Slot B\nP,a1,a2\n", want: "P,a1 / P,a2"},
	{name: "a numbered setting above lists", kind: pools, file: "Run 12,X\nA1,a1,a2\nA2,a3,a4\n", refusal: "f:1:"},
	{name: "times on a grid", kind: contacts, file: "0 a b\n600 a c\n1800 b c\n2400 c d\n", options: "start-date=2026-03-02",
		want: "2026-03-02,a,b,10 / 2026-03-02,a,c,10 / 2026-03-02,b,c,10 / 2026-03-02,c,d,10"},
	{name: "Echo", kind: pools, want: "A1,s1 / A2,s4", says: "s2 in A1",
		file: "Run ID,446\n[EXCEPTIONS]\n" + transfer + "S,A2,D,A1,s2,25,0,MM02: no fluid,0\n[DETAILS]\n" + transfer + "S,A1,D,A1,s1,25,25,,0\nS,A3,D,A1,s3,100,25,,9\nS,A4,D,A2,s4,25,25,,9\nInstrument Name,E5\n"},
	{name: "Echo, from two plates without names", kind: pools, file: transfer + "S,A1,D,A1,,25,25,,9\nT,A1,D,A2,,25,25,,9\n", refusal: "well A1 is on the plates"},
	{name: "Hamilton", kind: pools, want: "A1,s1", says: "s2 in A1",
		file: mapping + "1;R;A1;----------;0;Correct pipetting;50.0;s1\n2;R;A1;----------;4;Clot;50.0;s2\n3;R;A2;----------;0;Correct pipetting;50.0;----------\n"},
	{name: "a status about other things", kind: pools, file: "pool,person,status\nP,a,Student\nP,b,Staff\n", want: "P,a / P,b"},
	{name: "codes that say nothing", kind: pools, file: "pool,person,status\nP,a,1\nP,b,0\n", refusal: "--ignore-column"},
	{name: "lists and ids", kind: pools, file: "pool,person\nP,a1\nP,a2/a3\nP,2026/0042\nP,Ann|Bo\n", want: "P,a1 / P,a2 / P,a3 / P,2026/0042 / P,Ann / P,Bo"},
	{name: "a person called Blank", kind: pools, file: "pool,person\nP,Blank\nP,EMPTY2\n", options: "real-person=blank", want: "P,Blank"},
	{name: "settings above lists", kind: pools, file: "Operator,JS1\nA1,a1,a2\nA2,a3,a4\n", refusal: "f:1:"},

	{name: "steps under a header", kind: contacts, file: "time_step,user1_id,user2_id,distance_m\n1,1,7,4\n2,7,1,0\n", options: "start-date=2026-03-02 step=300", want: "2026-03-02,1,7,10,0.625"},
	{name: "steps unsaid", kind: contacts, file: "1 a b\n2 a b\n3 a b\n", options: "start-date=2026-03-02", refusal: "--clock steps"},
	{name: "both devices", kind: contacts, file: "20 a b\n20 b a\n", options: "start-date=2026-03-02 step=1m", want: "2026-03-02,a,b,1"},
	{name: "for another kind", kind: people, file: "id,Badge\n1,2\n", options: "column=pools:person=Badge", want: "1"},
	{name: "for this kind", kind: people, file: "id,Badge\n1,2\n", options: "column=people:person=Badge column=person=id", want: "2"},
}

func TestEvidence(t *testing.T) { check(t, evidenceExamples) }

func TestRunsAgainstTheirPools(t *testing.T) {
	var many, empties []string
	for i := range 100 {
		many, empties = append(many, fmt.Sprint("w", i+1)), append(empties, ":E=")
	}
	for _, c := range []struct {
		name, file, pools, answered string
		// want is the rows, or part of the refusal.
		want string
	}{
		{"f", plate("Red:E=", "Blue:E=", "Zepto:E="), "Red Blue", "", "Red,invalid,0 Blue,invalid,0 Zepto,invalid,0"},
		{"f", plate("Red:E=", "Zepto:E=", "PC:E=20"), "Red", "", "Red,negative,0 Zepto,negative,0"},
		{"f", plate("P1:E=", "P9:E=20", "Ann:E=20"), "P1", "", "P1,negative,0 P9,positive,20 Ann,positive,20"},
		{"f", plate("P1:E=", "P2:E=", "Staff:E=20"), "P1 P2 Staff", "", "P1,negative,0 P2,negative,0 Staff,positive,20"},
		{"f", plate(append([]string{":E=30"}, empties[:95]...)...), "w1 w2", "", "w1,positive,30 w2,negative,0"},
		{"f", plate("Sample 1:E=", "Sample 2:E=30"), "w1 w2", "", "w1,negative,0 w2,positive,30"},
		{"f", plate(":E=", ":E=", ":E=30"), "w1 w2", "", "w1,invalid,0 w2,invalid,0"},
		{"f", plate(":E=", ":E=30"), "A1 A2", "", "A1,negative,0 A2,positive,30"},
		{"f", "Well,Task,Ct\nA3,UNKNOWN,30\n", "w1 w2 w3", "w1 w2", "w3,positive,30"},
		{"f", "Well,Task,Ct\nA1,UNKNOWN,30\n", "w1 w2 w3", "w1 w2", "not those that await one"},
		{"f", plate(empties[:96]...), "w1 w2 w3", "w1 w2", "omit the empty wells"},
		{"f", plate(empties[:4]...), strings.Join(many, " "), "", "which plate of the map"},
		{"results pools-2.csv", plate(":E=30", ":E=", ":E=", ":E="), strings.Join(many, " "), "", "w97,positive,30 w98,negative,0 w99,negative,0 w100,negative,0"},
	} {
		known := func(kind input.Kind, _ input.Day) []string {
			return strings.Fields(map[input.Kind]string{pools: c.pools, results: c.answered, people: "Ann"}[kind])
		}
		got, report, err := table.Read(t.Context(), strings.NewReader(c.file), c.name, results, table.Options{Known: known})
		if err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		} else if err == nil && strings.Join(strings.Fields(canonical(t, got))[1:], " ") != c.want {
			t.Errorf("got %s\nwant %s\n%s", canonical(t, got), c.want, report)
		}
	}
}
