package table_test

import (
	"strings"
	"testing"
)

const (
	cfx      = ",Well,Fluor,Target,Content,Sample,Cq,Cq Mean\n"
	twoPools = cfx + ",A01,FAM,N1,Unkn,P1,25.5,25.5\n,A01,HEX,RP,Unkn,P1,28,28\n,A02,FAM,N1,Unkn,P2,NaN,0\n,A02,HEX,RP,Unkn,P2,27,27\n"

	quantStudio = `* Quantification Cycle Method = Ct
* Experiment Name = Pool results

[Sample Setup]
Well	Well Position	Sample Name	Target Name	Task
1	A1	P1	N	UNKNOWN

[Results]
Well	Well Position	Omit	Sample Name	Target Name	Task	CT	Ct Mean	Ct Threshold
1	A1	false	P1	N	UNKNOWN	Undetermined	31	0.2
2	A2	false	P1	N	UNKNOWN	31.000	31	0.2
3	A3	true	P2	N	UNKNOWN			0.2
4	A4	false	P3	N	UNKNOWN			0.2
5	A5
Analysis Type = Singleplex
Reference Sample	P1

[Melt Curve Raw Data]
Well	Well Position	Reading	Temperature	Fluorescence	Derivative	Target Name
1	A1	1	60.0	1,234.5	3	N
`
	lightCycler = "Experiment: x  Selected Filter: FAM\nInclude\tColor\tPos\tName\tCp\tStatus\nTrue\t255\tA1\tSample 1\t22,5\t\nTrue\t65280\tA2\tSample 2\t\t\nFalse\t0\tA3\tSample 3\t\t\n"
	twelve      = "1,2,3,4,5,6,7,8,9,10,11,12\n"
)

var runExamples = []example{
	{name: "several targets", kind: results, file: twoPools, refusal: "2 targets: N1, RP"},
	{name: "by target", kind: results, file: twoPools, options: "target=n1 date=2026-03-02", want: "2026-03-02,P1,positive,25.5 / 2026-03-02,P2,negative,0", says: "internal control: RP"},
	{name: "by dye and well", kind: results, file: twoPools, options: "target=FAM pool-from=well", want: "A1,positive,25.5 / A2,negative,0"},
	{name: "unknown target", kind: results, file: twoPools, options: "target=N1,N2", refusal: `no target or dye "N2"`},
	{name: "only a control", kind: results, file: cfx + ",A01,HEX,MS2,Unkn,P1,25,25\n", refusal: "is a control"},
	{name: "one name on two dyes", kind: results, file: strings.ReplaceAll(twoPools, "RP", "N1"), refusal: "dyes FAM and HEX"},
	{name: "targets disagree", kind: results, file: strings.ReplaceAll(twoPools, "RP", "N2"), options: "target=N1,N2", want: "P1,positive,25.5 / P2,positive,27", says: "targets disagree: P2"},

	{name: "internal control fails", kind: results, file: strings.NewReplacer("28,28", "N/A,0", "27,27", ",0").Replace(twoPools), options: "target=N1",
		want: "P1,positive,25.5 / P2,invalid,0", says: "internal control did not amplify"},
	{name: "named internal control", kind: results, file: strings.NewReplacer("RP", "", "27,27", "41,41").Replace(twoPools), options: "target=N1 internal-control=HEX", want: "P1,positive,25.5 / P2,invalid,0"},
	{name: "internal control in its own well", kind: results, file: cfx + ",A01,FAM,N1,Unkn,P1,,0\n,B01,FAM,RP,Unkn,P1,,0\n,A02,FAM,N1,Unkn,P2,,0\n,B02,FAM,RP,Unkn,P2,30,30\n",
		options: "target=N1 pool-from=well", want: "A1,invalid,0 / A2,negative,0"},
	{name: "clean controls", kind: results, file: twoPools + ",H01,FAM,N1,NTC-01,,NaN,0\n,H01,HEX,RP,NTC-01,,37,37\n,H02,FAM,N1,Pos Ctrl,,20,20\n,H03,FAM,N1,Std-1,,NaN,0\n",
		options: "target=N1", want: "P1,positive,25.5 / P2,negative,0", says: "4 rows (first at line 6): control"},
	{name: "contaminated", kind: results, file: twoPools + ",H01,FAM,N1,Neg Ctrl,,33,33\n", options: "target=N1", want: "P1,invalid,25.5 / P2,invalid,0", says: "H1 in N1 at Ct 33.0"},
	{name: "contaminated, known by name", kind: results, file: twoPools + ",H01,FAM,N1,Unkn,H2O,33,33\n", options: "target=N1 failed-control=warn", want: "P1,positive,25.5 / P2,negative,0", says: "warning: a negative control"},
	{name: "named negative control", kind: results, file: twoPools, options: "target=N1 negative-control=A01", want: "P2,invalid,0"},
	{name: "dead run", kind: results, file: twoPools + ",H01,FAM,N1,Unkn,Positive control,NaN,0\n", options: "target=N1", want: "P1,positive,25.5 / P2,invalid,0"},
	{name: "unnamed well", kind: results, file: twoPools + ",A03,FAM,N1,Unkn,,22,22\n", options: "target=N1", want: "P1,positive,25.5 / P2,invalid,0", says: "--ignore-sample"},
	{name: "cut short", kind: results, file: twoPools + ",A03,FAM,N1,Unkn,P3", options: "target=N1", refusal: "f:6: the line ends before its Ct"},

	{name: "QuantStudio", kind: results, file: quantStudio, want: "P1,positive,31 / P3,negative,0", says: "replicates disagree: P1"},
	{name: "results far down", kind: results, file: strings.Replace(quantStudio, "\n[Results]", strings.Repeat("1\tA1\tP1\tN\tUNKNOWN\n", 5000)+"[Results]", 1), want: "P1,positive,31 / P3,negative,0"},
	{name: "Design and Analysis", kind: results, want: "P1,positive,38 / P2,negative,0", says: "own call differs from what the Ct says; check the curves: P1",
		file: "# File Name: x.eds\n\"Well\",\"Well Position\",\"Omit\",\"Sample\",\"Target\",\"Amp Status\",\"Cq\",\"Cq Confidence\"\n\"1\",\"A1\",\"false\",\"P1\",\"N\",\"No Amp\",\"38\",\"0\"\n\"2\",\"A2\",\"false\",\"P2\",\"N\",\"No Amp\",\"UNDETERMINED\",\"0\"\n"},
	{name: "an inconclusive call without a Ct", kind: results, want: "P1,invalid,0 / P2,negative,0",
		file: "Well,Sample Name,Target Name,Task,Call,CT\n1,P1,N,UNKNOWN,Inconclusive,Undetermined\n2,P2,N,UNKNOWN,Absence,Undetermined\n"},
	{name: "relative quantities", kind: results, want: "P1,negative,0",
		file: "Well,Sample Name,Detector,Task,Ct,∆Ct,??Ct\n1,P1,N,Unknown,Undetermined,3,2\nSlope,-3.3,cycles/log decade\n"},
	{name: "StepOne", kind: results, file: "Block Type,96well\r\rWell,Sample Name,Target Name,Task,C?,C? Mean\rA1,,,,,\rA2,P1,N,UNKNOWN,20,20\r", options: "pool-from=well", want: "A2,positive,20", says: "unused well"},
	{name: "LightCycler 480", kind: results, file: lightCycler, want: "Sample 1,positive,22.5 / Sample 2,negative,0", says: "omitted well"},
	{name: "LightCycler, two filters", kind: results, file: lightCycler + strings.Replace(lightCycler, "2\t\t", "2\t27\t", 1), refusal: "one plate and filter"},
	{name: "LightCycler 96", kind: results, want: "P1,negative,0 / P2,invalid,0",
		file: "Color\tPosition\tSample Name\tGene Name\tCq\tCall\tExcluded\tSample Type\tCq Mean\n1\tA1\tP1\tE\t-\tNegative\tUnchecked\tUnknown\t-\n1\tA2\tP2\tE\t-\tInvalid\tUnchecked\tUnknown\t-\n1\tA3\tP3\tE\t20\tPositive\tChecked\tUnknown\t20\n"},
	{name: "CFX grid", kind: results, file: ",," + twelve + "A,Content,Unkn,Unkn,NTC\n,Sample,,,\n,Cq,\"22,5\",n. def.,N/A\n,SQ,1,2,3\nB,Content,,Unkn\nB,Cq,,\n", want: "A1,positive,22.5 / A2,negative,0 / B2,negative,0"},
	{name: "typed grid", kind: results, file: "," + twelve + "A,pos,neg\nB,,30\n", want: "A1,positive, / A2,negative, / B2,positive,30"},

	{name: "individual tests", kind: status, file: strings.Replace(twoPools, "NaN", "", 1) + ",H01,FAM,N1,NTC,,,0\n", options: "target=N1 pool-from=well date=2026-03-02",
		want: "2026-03-02,P1,positive,25.5 / 2026-03-02,P2,negative,"},
	{name: "individual tests of several targets", kind: status, file: strings.Replace(twoPools, "NaN", "", 1), options: "date=2026-03-02", refusal: "2 targets: N1, RP"},
	{name: "individual tests without a date", kind: status, file: twoPools, options: "target=N1", refusal: "--date"},
	{name: "individual tests from QuantStudio", kind: status, file: quantStudio, options: "date=2026-03-02", want: "2026-03-02,P1,positive,31 / 2026-03-02,P3,negative,"},

	{name: "typed wells", kind: results, file: "well,ct\nA01,20\nA02,\n", want: "A1,positive,20", says: "line 3): unused well, or no result"},
	{name: "a column for each target", kind: results, file: "pool,Ct N1,Ct (RP),Ct mean\n1,30,25,1\n2,0,25,1\n3,0,0,1\n", options: "target=N1", want: "1,positive,30 / 2,negative,0 / 3,invalid,0"},
	{name: "columns of targets unnamed", kind: results, file: "pool,N1 Cq,RP Cq\n1,0,25\n", refusal: "2 targets: N1, RP"},
	{name: "a result beside the targets", kind: results, file: "pool,Ct RP,Ct N1,result\n1,25,0,negative\n2,0,0,negative\n", want: "1,negative,0 / 2,invalid,0"},
	{name: "a Ct and its control", kind: results, file: "Sample,Ct,Ct IC\n1,0,0\n", options: "target=Ct", want: "1,invalid,0"},
	{name: "one column, of a control", kind: results, file: "pool,Ct MS2\n1,25\n", refusal: "is a control"},
}

func TestRuns(t *testing.T) { check(t, runExamples) }
