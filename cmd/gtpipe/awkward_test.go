package main

import (
	"testing"
)

// awkward has the cases of testdata/awkward: exports, layouts and sensor lists as instruments and labs write them.
var awkward = []fileCase{
	{"ariamx", "convert results results.csv --target N1", "P1,positive,25.2 P2,negative,0", ""},
	{"control-names", "convert results results.csv --target N1", "P1,invalid,0 P2,invalid,0 P3,invalid,0", "A5 (HSC)"},
	{"control-names", "run --target N1", "a1,untested a2,untested a3,untested a4,untested a5,untested a6,untested", "A6 (nCoVPC)"},
	{"copenhagen", "convert contacts contacts.csv --start-date 2026-03-01", "2026-03-01,3,4,15 2026-03-02,1,2,5", "300 seconds"},
	{"ct-minus-one", "convert results results.tsv", "A1,negative,0 A2,positive,24.5", ""},
	{"diomni-sheet", "convert results results.xlsx --target N1", "P1,positive,25.1 P2,negative,0", "Primary_result"},
	{"duplicate-columns", "convert results results.csv --target N1", "P1,positive,25.1 P2,negative,0", ""},
	{"empty-slot-is-a-person", "run", "a1,retest a2,retest a3,retest a4,retest a5,retest a6,retest a7,negative a8,negative a9,negative", `"EMPTY" is an empty slot`},
	{"failed-transfer", "run", "a1,negative a3,negative", "a2 in P1"},
	{"hamilton-headings", "convert pools pools.csv", "7001,a1 7001,a2 7002,a3 7002,a4", "Hamilton"},
	{"hamilton-panther-study", "run --column pool=Pooled_Sample_Barcode --column person=Source_Sample_Barcode --column pool=Specimen_Barcode --column result=Interpretation_3",
		"a1,negative a2,negative a3,retest a4,retest", ""},
	{"haslemere", "convert contacts contacts.csv --start-date 2026-03-02", "", "--step"},
	{"haslemere", "convert contacts contacts.csv --start-date 2026-03-02 --step 5m", "2026-03-02,1,7,10,0.19607843 2026-03-03,2,5,5,0.020833334", "count steps"},
	{"ic-bare-column", "convert results results.csv --target N1,N2", "P1,positive,25 P2,negative,0 P3,invalid,0", ""},
	{"ic-name-unknown", "run --target N1", "a1,negative a2,negative a3,untested a4,untested a5,retest a6,retest", "Xeno acts as an internal control"},
	{"ic-no-amp-with-ct", "convert results results.csv --target N1", "P1,invalid,0 P2,negative,0", ""},
	{"ic-omitted", "convert results results.csv --target N1", "P1,negative,0 P2,invalid,0", ""},
	{"ipc-failed-call", "convert results results.csv --target N1", "P1,invalid,0 P2,negative,0", ""},
	{"malawi", "convert contacts contacts.csv --start-date 2026-03-02 --column date=contact_time", "2026-03-02,7,8,0.6666667 2026-03-03,3,4,0.33333334", ""},
	{"manifest-barcodes-across", "convert pools pools.csv", "P1,a1 P1,a2 P1,a3 P2,a4 P2,a5", ""},
	{"ntc-above-cutoff", "convert results results.csv --target N1 --ct-cutoff 35", "P1,negative,0 P2,positive,31", "warning: a negative control shows a signal"},
	{"ntc-rp-amplifies", "convert results results.csv --target N1", "P1,invalid,0 P2,positive,31", "contamination"},
	{"null-words", "convert results results.csv", "P1,positive,24.1 P2,invalid,", "skipped 3 rows"},
	{"panther", "convert results results.txt", "7001,negative, 7002,positive,", ""},
	{"parent-column", "convert pools pools.csv --column pool=parent", "P1,a1 P1,a2", "a pool's own row"},
	{"preamble-as-layout", "convert pools pools.csv", "", "--column pool=HEADING"},
	{"preamble-as-layout", "convert pools pools.csv --column pool=Place --column person=Tube", "A1,a1 A1,a2 B1,a3", ""},
	{"proximity-in-metres", "convert contacts contacts.csv", "2026-03-02,a1,a2,10,1 2026-03-02,a1,a3,10,0.05", ""},
	{"rdml", "convert results results.rdml", "P1,positive,25.1 P2,negative,0", "RDML"},
	{"rotorgene-negatives-dropped", "run", "a1,retest a2,retest a3,negative a4,negative a5,negative a6,negative", ""},
	{"rotorgene-replicates", "convert results results.csv", "P1,positive,24.1 P2,negative,0", ""},
	{"rotorgene-two-channels", "convert results results.csv", "", "2 targets: Green, Yellow"},
	{"rotorgene-two-channels", "convert results results.csv --target Green", "P1,negative,0 P2,negative,0 P3,invalid,0", ""},
	{"semicolon-list", "run", "a1,retest a2,retest a3,retest a4,negative a5,negative a6,negative a7,negative a8,negative a9,negative", ""},
	{"sociopatterns-metadata", "convert people people.txt", "101,1A 102,1A 103,1B", ""},
	{"two-plate-files", "run --target N1", "a1,negative a2,negative a3,negative a4,negative a5,retest a6,retest", "results_plate2.csv: CSV"},
	{"two-plates-one-dead", "convert results results.csv --target N1", "P1,negative,0 P2,invalid,0", "plate X2"},
	{"typed-result-overruled", "convert results results.csv --target N1", "P1,positive,25 P2,invalid,0 P3,invalid,0 P4,negative,38.7", `warning: line 5: the result "Negative" stands`},
	{"uncomputed-formulas", "convert results results.xlsx", "", "without being computed"},
	{"well-call-warning", "convert results results.csv", "P1,positive, P2,invalid, P3,negative,", "warning: the control A4 (NEC1)"},
}

func TestAwkwardFiles(t *testing.T) { checkFileCases(t, "awkward", awkward) }
