package account_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// In these tests, says is part of a warning or of the refusal. If it is empty, there must be no warning.
type fateCase struct {
	name          string
	kind          input.Kind
	file, options string
	want, says    string
}

func checkFates(t *testing.T, cases []fateCase) {
	t.Helper()
	for _, c := range cases {
		rows, said, _ := read(t, c.kind, c.file, c.options)
		if rows != c.want || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s: got %s, and %q\nwant %s, and %q", c.name, rows, said, c.want, c.says)
		}
	}
}

const (
	threePools   = "pool,result|Q1,neg|Q2,pos|Q3,neg"
	threeResults = "Q1:negative Q2:positive Q3:negative"
	threeSamples = "K1:received K2:received K3:received"
)

func TestTitlesCommentsAndKeys(t *testing.T) {
	wrapped := func(keys string) string {
		return fmt.Sprintf(`{"date": "2026-03-02", %s, "rows": [{"id": "K1", "result": "neg"}]}`, keys)
	}
	checkFates(t, []fateCase{
		{"a failed run", input.Status, wrapped(`"state": "FAILED"`), "", "K1:negative", `"state: FAILED", is not read, though it speaks of a failure`},
		{"a denial", input.Status, wrapped(`"kelpaa": false`), "", "K1:negative", "it denies something"},
		{"a list of ids", input.Status, wrapped(`"uusinta": ["K1", "K4"]`), "", "K1:negative", `"uusinta: K1, K4", is not read, though it seems to name an id`},
		{"a key in a key", input.Status, wrapped(`"run": {"test": "antigen"}`), "", "K1:negative", "another type of test"},
		{"ordinary keys", input.Status, wrapped(`"lab": "North", "version": 2, "errors": [], "failed": 0, "error": false`), "", "K1:negative", ""},
		{"an ordinary key, strictly", input.Status, wrapped(`"lab": "North"`), "strict", "refused", `--ignore-row "lab: North"`},
		{"a declared key", input.Status, wrapped(`"state": "OK", "next": null`), "strict;ignore-row=state: OK", "K1:negative", ""},
		{"its value changes", input.Status, wrapped(`"state": "VIRHE"`), "strict;ignore-row=state: OK", "refused", "VIRHE"},
		{"an object in a record", input.Results, `[{"pool": "Q1", "result": "neg", "qc": {"ic": [1]}}]`, "", "Q1:negative", `has "{\"ic\": [1]}"`},
		{"an object as the result", input.Results, `[{"pool": "Q1", "result": {"result": "negative"}}]`, "", "refused", "is not a result"},

		{"a comment about a row", input.Results, threePools + "|# Q3 uusitaan", "", threeResults, `line 5, "# Q3 uusitaan", is not read, though it seems to name an id`},
		{"a comment above the header", input.Results, "# control failed|" + threePools, "", threeResults, "speaks of a failure"},
		{"a comment above bare ids", input.Samples, "# absent today|K1|K2|K3", "", threeSamples, "speaks of a failure or an absence"},
		{"a comment in a layout", input.Pools, "Q1,K1,K2|# K2 vuoti|Q2,K3,K4", "layout=by-pool", "Q1K1 Q1K2 Q2K3 Q2K4", "seems to name an id"},
		{"a comment is no section", input.Pools, "pool,person|Q1,K1|Q2,K2|# second rack|Q1,K3", "", "Q1K1 Q2K2 Q1K3", ""},
		{"an ordinary comment", input.Results, "# typed on Monday|#|" + threePools, "", threeResults, ""},
		{"the same, strictly", input.Results, "# typed on Monday|#|" + threePools, "strict", "refused", `--ignore-row "# typed on Monday"`},
		{"a comment with a comma", input.Samples, "date,ID|2026-03-02,K1|# K7 vuoti, ei lasketa", "", "K1:received", "line 3"},
		{"the same, declared", input.Samples, "date,ID|2026-03-02,K1|# K7 vuoti, ei lasketa", "strict;ignore-row=# K7 vuoti*", "K1:received", ""},
		{"a row that is commented out", input.Samples, "date,ID|2026-03-02,K1|# 2026-03-02,K2", "", "K1:received", "line 3"},
		{"an instrument's comment", input.Results, "# Last error: none|Well,Sample,Task,Cq|A1,Q1,Unknown,25", "strict", "Q1:positive", ""},

		{"a title of failure", input.Results, "Run status:,FAILED|" + threePools, "", threeResults, "speaks of a failure"},
		{"a title of absence", input.Samples, "Absent pupils|ID,Present|K1,y", "", "K1:received", "an absence"},
		{"a title of another test", input.Status, "Lateral flow tests|ID,Result|K1,neg", "", "K1:negative", "another type of test"},
		{"a title that the rows bear out", input.Status, "Lateral flow tests|ID,Result,Test|K1,neg,LFT", "", "K1:negative", ""},
		{"a title of retests", input.Status, "Retest results|ID,Result|K1,neg", "", "K1:negative", ""},
	})
}

func TestRowsAndIDsThatAreNone(t *testing.T) {
	const coded = "pool,result|Q1,0|Q2,1|Q3,0|Yhteensä,1"
	const tubes = "ID,Barcode|K1,FR101|K2,FR108|K3,"
	checkFates(t, []fateCase{
		{"totals", input.Results, threePools + "|Positiivisia,1|Negatiivisia,2", "", threeResults, "line 5 is taken for a remark"},
		{"the same, strictly", input.Results, threePools + "|Positiivisia,1", "strict", "refused", `--ignore-row "Positiivisia 1"`},
		{"a total among codes", input.Results, coded, "", threeResults + " Yhteensä:positive", `line 5: an id that is unlike the others is taken for a pool: "Yhteensä"`},
		{"the same, declared", input.Results, coded, "strict;ignore-row=Yht*", threeResults, ""},
		{"the same, vouched for", input.Results, coded, "real-person=Yhteensä", threeResults + " Yhteensä:positive", ""},
		{"a declared row of a layout", input.Pools, "Q1,K1,K2|Q2,K3,K4|Yhteensä,4", "layout=by-pool;ignore-row=Yhteensä 9", "Q1K1 Q1K2 Q2K3 Q2K4", ""},
		{"a declared row of data", input.Results, threePools, "ignore-row=Q1 neg", "Q2:positive Q3:negative", ""},
		{"a title's pattern spares the data", input.Results, "Quarter 1|" + threePools, "strict;ignore-row=Q*", threeResults, ""},
		{"an id with a remark", input.Samples, "ID|K1|K2|K3|K4 (poissa)", "", threeSamples + " K4 (poissa):received", `"K4 (poissa)"`},

		{"a word among barcodes", input.Samples, tubes + "EI", "", "K1:received K2:received K3:missing", `says "EI"`},
		{"a known word among barcodes", input.Samples, tubes + "LEAKED", "", "K1:received K2:received K3:rejected", "counts as rejected"},
		{"a word that means received", input.Samples, tubes + "käsin", "value=Barcode=käsin:received", threeSamples, ""},
		{"a barcode with a remark", input.Samples, tubes + "FR115 vuoti", "", threeSamples, "is unlike the others"},
		{"an empty barcode", input.Samples, tubes, "", threeSamples, "is empty for K3"},
		{"random barcodes", input.Samples, "ID,Barcode|K1,A7QX|K2,9ZK2|K3,QXZT", "", threeSamples, ""},

		{"a word for no family", input.People, "ID,Family|K1,F1|K2,F2|K3,ei|K4,ei", "", "F1K1 F2K2 eiK3 eiK4", `the family "ei" has 2 members`},
		{"the same, declared", input.People, "ID,Family|K1,F1|K2,F2|K3,ei|K4,ei", "value=Family=ei:missing", "F1K1 F2K2 K3 K4", ""},
		{"families by name", input.People, "ID,Household|K1,oak|K2,elm|K3,ash|K4,ash", "", "oakK1 elmK2 ashK3 ashK4", ""},

		{"a footnote", input.Results, "pool,result|Q1,Negative*", "", "Q1:negative", "may qualify the negative"},
		{"the same, strictly", input.Results, "pool,result|Q1,Negative*", "strict", "refused", `--value "result=Negative*:MEANING"`},
		{"the same, declared", input.Results, "pool,result|Q1,Negative*", "strict;value=result=Negative*:invalid", "Q1:invalid", ""},
	})
}

func TestColumnsThatMatter(t *testing.T) {
	const signed = "ID,Kuittaus|K1,Pupil One|K2,|K3,Pupil Three"
	const pairs = "Q1K1 Q1K2 Q2K3 Q2K4"
	checkFates(t, []fateCase{
		{"an unknown unit", input.Contacts, "a,b,Duration (tuntia)|K1,K2,2", "", "K1", `"tuntia" is no unit`},
		{"the same, strictly", input.Contacts, "a,b,Duration (tuntia)|K1,K2,2", "strict", "refused", "Duration (tuntia)"},
		{"a known unit", input.Contacts, "a,b,Minutes (approx.)|K1,K2,2", "strict", "K1", ""},
		{"a column of units", input.Contacts, "a,b,Duration,Yks|K1,K2,2,min|K1,K3,2,tuntia", "", "K1 K1", `units of the durations: K1 (line 3)`},
		{"a second pool", input.Pools, "pool,person,Toinen|Q1,K1,Q3|Q1,K2,Q4|Q2,K3,Q5|Q2,K4,Q6", "", pairs, "seems to name further pools"},
		{"a move", input.Pools, "pool,person,Uusi|1,K1,1|1,K2,2|2,K3,2|2,K4,2", "", "1K1 1K2 2K3 2K4", "further pools: K2 (line 3)"},
		{"a zero", input.Samples, "ID,Volume (mL)|K1,1.6|K2,0|K3,1.9", "", threeSamples, "a zero among other amounts: K2"},
		{"a count from zero", input.Samples, "Nro,ID|0,K1|1,K2|2,K3", "", threeSamples, ""},
		{"a remark in a name", input.Samples, "ID,Name|K1,Pupil One|K2,Pupil Two - ABSENT|K3,Pupil Three|K4,Pupil Four", "", threeSamples + " K4:received", "an absence: K2"},
		{"a month's name", input.Status, "ID,Result,Otettu|K1,neg,26 helmikuuta 2026|K2,neg,2 maaliskuuta 2026", "", "K1:negative K2:negative", `own: K1 (line 2) has "26 helmikuuta 2026";`},
		{"another script", input.Status, "ID,Result,採取|K1,neg,2月26日|K2,neg,2月27日", "", "K1:negative K2:negative", "seems to hold dates"},
		{"dates of leaving", input.People, "ID,Loppu|K1,2026-01-15|K2,2027-06-30|K3,2027-06-30", "", "K1 K2 K3", `--column "left=Loppu"`},
		{"a gene's Cts", input.Results, "pool,result,Gen E|Q1,neg,0|Q2,pos,24.1|Q3,neg,31.2", "", threeResults, "Q3 (line 4)"},
		{"the same, declared", input.Results, "pool,result,Gen E|Q1,neg,0|Q2,pos,24.1|Q3,neg,0", "strict;ignore-column=Gen E", threeResults, ""},
		{"an unknown target's Cts", input.Results, "pool,result,Kohde|Q1,neg,|Q2,neg,31.2|Q3,neg,", "", "Q1:negative Q2:negative Q3:negative", "Q2 (line 3)"},

		{"any text is fine", input.Samples, signed, "strict;value=Kuittaus=*:fine", threeSamples, "is empty in a few rows: K2"},
		{"and none is missing", input.Samples, signed, "strict;value=Kuittaus=*:fine;value=Kuittaus=:missing", "K1:received K2:missing K3:received", "count as missing"},
		{"a meaning that an unread column cannot have", input.Results, "pool,result,Uusinta|Q1,neg,todettu", "value=Uusinta=todettu:positive", "refused", "f:2: \"todettu\" in the column \"Uusinta\" cannot mean positive"},
		{"a meaning that an id cannot have", input.Samples, "ID|K1|K2", "value=ID=K2:missing", "refused", "cannot mean missing"},
	})
}

func TestOrdinaryColumnsGiveNoWarning(t *testing.T) {
	checkFates(t, []fateCase{
		{"a remark on a positive pool", input.Results, "pool,result,Toimi|Q1,neg,|Q2,pos,soitettu|Q3,neg,", "", threeResults, ""},
		{"a reference range", input.Results, "pool,result,Viite|Q1,neg,Negative|Q2,pos,Negative|Q3,neg,Negative", "", threeResults, ""},
		{"the end of isolation", input.Status, "Date,ID,Result,Asti|2026-03-02,K1,neg,|2026-03-02,K2,pos,2026-03-12|2026-03-02,K3,neg,", "", "K1:negative K2:positive K3:negative", ""},
		{"the sex in a layout", input.Pools, "pool,person,Sex|Q1,K1,F|Q1,K2,F|Q1,K3,M|Q1,K4,M|Q2,K5,F|Q2,K6,F|Q2,K7,M|Q2,K8,M", "", "Q1K1 Q1K2 Q1K3 Q1K4 Q2K5 Q2K6 Q2K7 Q2K8", ""},
		{"shared birthdays", input.People, "ID,Synt|K1,1988-04-15|K2,1988-04-15|K3,2001-01-20|K4,2002-05-21|K5,2003-06-22", "", "K1 K2 K3 K4 K5", ""},
		{"a middle name", input.People, "ID,Middle name|K1,|K2,Two|K3,", "", "K1 K2 K3", ""},
	})
}
