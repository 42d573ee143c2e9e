package table_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// example is a file and what must come of it.
type example struct {
	name string
	kind input.Kind
	file string
	// options are name=value, separated by spaces.
	options string
	// want is the canonical rows below the header, separated by " / ".
	want string
	// says is part of the report, and refusal part of the error.
	says, refusal string
}

func (e example) opts(t testing.TB) (opts table.Options) {
	t.Helper()
	for option := range strings.FieldsSeq(e.options) {
		name, value, _ := strings.Cut(option, "=")
		if err := opts.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return opts
}

func canonical(t testing.TB, got *input.Table) string {
	t.Helper()
	var out strings.Builder
	if err := table.Write(&out, got); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func check(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			got, report, err := table.Read(t.Context(), strings.NewReader(e.file), "f", e.kind, e.opts(t))
			if e.refusal != "" {
				if !errors.As(err, new(*input.Error)) || !strings.Contains(err.Error(), e.refusal) {
					t.Fatalf("got %v, want a refusal with %q", err, e.refusal)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			rows := strings.Split(strings.TrimSuffix(canonical(t, got), "\n"), "\n")[1:]
			if text := strings.Join(rows, " / "); text != e.want {
				t.Errorf("got  %s\nwant %s\n%s", text, e.want, report)
			}
			if !strings.Contains(report.String(), e.says) {
				t.Errorf("the report lacks %q:\n%s", e.says, report)
			}
		})
	}
}

func gzipped(s string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = io.WriteString(z, s)
	_ = z.Close()
	return out.String()
}

func utf16(s string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	wide, _ := unicode.UTF16(order, mark).NewEncoder().String(s)
	return wide
}

const (
	people, contacts, pools, results, status = input.People, input.Contacts, input.Pools, input.Results, input.Status

	twoPeople = "person,family,risk\nJosé,f1,0.5\n007,,\n"
	bothRead  = "José,f1,0.5 / 007,,"
)

var formatExamples = []example{
	{name: "clean", kind: people, file: twoPeople, want: bothRead, says: "f: CSV, 2 rows of people; columns person, family, risk"},
	{name: "gzip", kind: people, file: gzipped(twoPeople), want: bothRead, says: "gzipped CSV"},
	{name: "mark", kind: people, file: "\ufeff" + twoPeople, want: bothRead},
	{name: "UTF-16", kind: people, file: utf16(twoPeople, unicode.LittleEndian, unicode.UseBOM), want: bothRead, says: "UTF-16"},
	{name: "UTF-16 unmarked", kind: people, file: utf16(twoPeople, unicode.BigEndian, unicode.IgnoreBOM), want: bothRead},
	{name: "Windows-1252", kind: people, file: strings.Replace(twoPeople, "é", "\xe9", 1), want: bothRead, says: "--encoding"},
	{name: "decomposed", kind: people, file: strings.Replace(twoPeople, "é", "e\u0301", 1), want: bothRead},
	{name: "other code page", kind: people, file: "person\n\xc8\xe2\xe0\xed\n", refusal: "f:2: the text is not in the encoding"},
	{name: "named code page", kind: people, file: "person\n\xc8\xe2\xe0\xed\n", options: "encoding=cp1251", want: "Иван"},
	{name: "CR", kind: people, file: strings.ReplaceAll(twoPeople, "\n", "\r"), want: bothRead},
	{name: "semicolons", kind: people, file: "sep=;\r\nRisk (%);Household;Sample ID;\r\n50,0;f1;José;\r\n;;;\r\n;n/a; 007 ;\r\n", want: bothRead, says: "skipped 1 row (first at line 4): empty"},
	{name: "spaces", kind: pools, file: "pool   person\n A1  \"p 1\"\nA2 p2 \n", want: "A1,p 1 / A2,p2"},
	{name: "spaces with a gap", kind: people, file: "person family risk\np1 0.2\n", refusal: "f:2: the line has 2 cells"},
	{name: "titles", kind: results, file: "Pool results\n\n# by the lab\npool\tCt\n\t(cycles)\nA1\t20\nTotal\t20\n", want: "A1,positive,20", says: "2 rows (first at line 1): above the header"},
	{name: "quotes", kind: people, file: "person,notes\n\"a,\"\"b\"\"\",\"two\nlines\"\n\"Al\" B,x\n=\"007\",\n", want: `"a,""b""" / """Al"" B" / 007`},
	{name: "line after quotes", kind: people, file: "person,notes\np1,\"two\nlines\"\n,x\n", refusal: "f:4: the person is missing"},
	{name: "open quote", kind: people, file: "person,notes\np1,\"oops\np2,x\n", refusal: "f:2: a quotation mark"},
	{name: "bare decimal comma", kind: results, file: "pool,ct\nA1,22,5\n", refusal: "f:2: the line has 3 cells"},
	{name: "sections", kind: pools, file: "pool,person\nA1,p1\n\npool,person\nA2,p2\nPerson,Pool\np3,A3\n", want: "A1,p1 / A2,p2 / A3,p3"},
	{name: "ids like headings", kind: contacts, file: "date,person_a,person_b\n2026-03-02,student1,student2\n2026-03-02,a,b\n", want: "2026-03-02,student1,student2 / 2026-03-02,a,b"},
	{name: "footer", kind: pools, file: "pool,person\nA1,p1\nPrinted on a Monday\n", want: "A1,p1", says: "warning: line 3"},
	{name: "one column of words", kind: people, file: "person\nname family\n", want: "name family"},
	{name: "bare ids", kind: people, file: "p1\nAl B\n#3\n", want: `p1 / Al B / "#3"`},
	{name: "bare ids under an unknown heading", kind: people, file: "Badge\n101\n102\n", want: "Badge / 101 / 102", says: `--column person="Badge"`},
	{name: "mapped column", kind: people, file: "Badge,name\n101,x\n", options: "column=person=badge", want: "101"},
	{name: "numbered columns", kind: pools, file: "x,p1,A1\n", options: "column=person=2 column=pool=3", want: "A1,p1"},
	{name: "mapped column absent", kind: people, file: "person\np1\n", options: "column=family=Flat", refusal: `no column "Flat"`},
	{name: "unknown heading", kind: status, file: "date,Badge,result\n2026-03-02,p1,neg\n", refusal: "--column person=HEADING"},
	{name: "two alike", kind: results, file: "pool,ct,ct\nA1,20,0\n", refusal: "--column ct=2"},
	{name: "mangled barcode", kind: people, file: "person\n1.23457E+11\n", refusal: "f:2:"},
	{name: "ids with a point", kind: people, file: "person\n7.0\n", want: "7.0", says: `"7.0" is not "7"`},
	{name: "broken reference", kind: pools, file: "pool,person\nA1,#REF!\n", refusal: "f:2:"},
	{name: "header only", kind: contacts, file: "date,person_a,person_b\n", says: "no rows"},
	{name: "no results", kind: results, file: "pool,result\n", refusal: "no rows"},
	{name: "empty", kind: people, file: " \n", refusal: "f: the file is empty"},
	{name: "cut gzip", kind: people, file: gzipped(twoPeople)[:30], refusal: "cut short"},
	{name: "cut xls", kind: people, file: "\xd0\xcf\x11\xe0\xa1", refusal: "cut short"},

	{name: "JSON", kind: people, file: `[{"person":"José"},{"person":1.50,"risk":0.5,"family":null,"tags":[{"a":1}]}]`, want: "José, / 1.50,0.5"},
	{name: "JSON Lines", kind: results, file: "{\"pool\":1,\"result\":true}\n{\"ct\":0,\"pool\":2}\n", want: "1,positive, / 2,negative,0"},
	{name: "JSON wrapped", kind: results, file: `{"rows":[{"pool":"A1","result":"neg"}],"date":"2026-03-02"}`, want: "2026-03-02,A1,negative,"},
	{name: "JSON of kinds", kind: people, file: `{"pools":[{"pool":1,"person":2}],"people":[{"person":3}]}`, want: "3"},
	{name: "JSON lists", kind: pools, file: `[{"pool":"A1","people":["p1","p2"]},{"pool":"A2","people":["Al B, 2"]}]`, want: `A1,p1 / A1,p2 / A2,"Al B, 2"`},
	{name: "JSON without rows", kind: status, file: `[]`, says: "no rows"},
	{name: "JSON line", kind: people, file: "[\n{\"person\":\"p1\"},\n{\"person\":\"p2\",\"risk\":2}]", refusal: "f:3: the risk"},
	{name: "JSON cut", kind: people, file: `[{"person":"p1"}`, refusal: "JSON is not valid"},
	{name: "JSON key twice", kind: results, file: `[{"pool":1,"result":"pos","result":"neg"}]`, refusal: "twice"},
	{name: "JSON of values", kind: people, file: `["p1"]`, refusal: "array of objects"},
}

func TestFormats(t *testing.T) { check(t, formatExamples) }

const contactsHeader = "date;person_a;person_b;minutes\n"

var valueExamples = []example{
	{name: "day first, shown later", kind: contacts, file: contactsHeader + "02/03/2026;a;b;1\n14/03/2026;a;b;1\n", want: "2026-03-02,a,b,1 / 2026-03-14,a,b,1", says: "dmy"},
	{name: "swappable", kind: contacts, file: contactsHeader + "02/03/2026;a;b;1\n", refusal: "--date-order"},
	{name: "order given", kind: contacts, file: contactsHeader + "02/03/2026;a;b;1\n", options: "date-order=mdy", want: "2026-02-03,a,b,1"},
	{name: "both orders", kind: contacts, file: contactsHeader + "14/03/2026;a;b;1\n03/15/2026;a;b;1\n", refusal: "f:3:"},
	{name: "no date", kind: contacts, file: "from,to\na,b\n", refusal: "--date"},
	{name: "date given", kind: contacts, file: "from,to\na,b\n", options: "date=2026-03-02", want: "2026-03-02,a,b"},
	{name: "thousands, shown later", kind: contacts, file: contactsHeader + "2026-03-02;a;b;1.250\n2026-03-02;a;b;0,5\n", want: "2026-03-02,a,b,1250 / 2026-03-02,a,b,0.5"},
	{name: "decimals or thousands", kind: contacts, file: contactsHeader + "2026-03-02;a;b;1,250\n", refusal: "--decimal"},
	{name: "decimals or thousands, by a point", kind: contacts, file: contactsHeader + "2026-03-02;a;b;5.499\n2026-03-02;a;c;30\n", refusal: "--decimal"},
	{name: "a point that is named", kind: contacts, file: contactsHeader + "2026-03-02;a;b;5.499\n", options: "decimal=comma", want: "2026-03-02,a,b,5499"},
	{name: "decimals, shown later", kind: contacts, file: contactsHeader + "2026-03-02;a;b;5.499\n2026-03-02;a;c;0.250\n", want: "2026-03-02,a,b,5.499 / 2026-03-02,a,c,0.25"},
	{name: "a point between commas", kind: contacts, file: "date,a,b,minutes\n2026-03-02,p,q,5.499\n", want: "2026-03-02,p,q,5.499"},
	{name: "seconds", kind: contacts, file: "Day,ID 1,ID 2,Duration (s)\n2026-03-02,a,b,120\n", want: "2026-03-02,a,b,2"},
	{name: "a unit in words", kind: contacts, file: "date,a,b,Duration (in seconds)\n2026-03-02,p,q,120\n", want: "2026-03-02,p,q,2"},
	{name: "a unit before a remark", kind: contacts, file: "date,a,b,Hours (total)\n2026-03-02,p,q,2\n", want: "2026-03-02,p,q,120"},
	{name: "the unit of a mapped column", kind: contacts, file: "date,a,b,together_ms\n2026-03-02,p,q,120000\n", options: "column=minutes=4", want: "2026-03-02,p,q,2"},
	{name: "minutes and seconds", kind: contacts, file: "date,a,b,Duration (mm:ss)\n2026-03-02,p,q,1:30\n", want: "2026-03-02,p,q,1.5"},
	{name: "hours and minutes", kind: contacts, file: "date,a,b,Duration (h:mm:ss)\n2026-03-02,p,q,1:30\n", want: "2026-03-02,p,q,90"},
	{name: "a mapped percentage", kind: people, file: "person,Chance %\np1,0.5\n", options: "column=risk=2", want: "p1,0.005"},
	{name: "proximity as a percentage", kind: contacts, file: "date,a,b,proximity\n2026-03-02,p,q,50%\n", want: "2026-03-02,p,q,0.5"},
	{name: "the truth about everybody", kind: input.Truth, file: "person,infected\np1,0\np2,1\n", want: "p2"},
	{name: "the truth with a gap", kind: input.Truth, file: "person,infected\np1,\n", refusal: "f:2: the truth"},
	{name: "negative duration", kind: contacts, file: contactsHeader + "2026-03-02;a;b;-5\n", refusal: "f:2: the duration -5 is negative"},
	{name: "distance", kind: contacts, file: "date,a,b,distance\n2026-03-02,p,q,2\n", want: "2026-03-02,p,q", says: "higher is closer"},

	{name: "contacts without a header", kind: contacts, file: "2026-03-02,a,b,5\n", want: "2026-03-02,a,b,5", says: "no header"},
	{name: "status without a header", kind: status, file: "2026-03-02,p1,neg\n", want: "2026-03-02,p1,negative"},
	{name: "people without a header", kind: people, file: "20\tA\n", want: "20,A", says: "taken for the family"},
	{name: "sensors", kind: contacts, file: "# t i j\n20 2 1\n40 1 2\n60 1 3\n60 1 2\n86400 1 2\n", options: "start-date=2026-03-02",
		want: "2026-03-02,2,1,1 / 2026-03-02,1,3,0.33333334 / 2026-03-03,1,2,0.33333334"},
	{name: "sensors with groups", kind: contacts, file: "1772445600\t1\t2\t5A\t5B\n", want: "2026-03-02,1,2,0.33333334", says: "Unix"},
	{name: "seconds are no serials", kind: contacts, file: "t,i,j\n46083,1,2\n", refusal: "--start-date"},

	{name: "typed results", kind: results, file: "Pool,Result\n1,POS\n2,Not detected\n3,inconclusive\n4,\n5,pending\n6,31.5\n",
		want: "1,positive, / 2,negative, / 3,invalid, / 6,positive,31.5", says: "skipped 2 rows (first at line 5): no result"},
	{name: "typed Cts", kind: results, file: "pool,Cт\n1,39.9\n2,40\n3,Undetermined\n4,\n5,N/A\n", want: "1,positive,39.9 / 2,negative,40 / 3,negative,0", says: `"N/A" was read as missing`},
	{name: "N/A as the only negative", kind: results, file: "pool,Cq\n1,N/A\n2,20\n", want: "1,negative,0 / 2,positive,20", says: `"N/A" was read as negative`},
	{name: "plus and minus", kind: status, file: "date,id,result\n46083,p1,-\n46083,p2,+\n", want: "2026-03-02,p1,negative / 2026-03-02,p2,positive"},
	{name: "cutoff", kind: results, file: "pool,C(t) E\n1,36\n", options: "ct-cutoff=35", want: "1,negative,36"},
	{name: "words stand", kind: results, file: "pool,result,ct\n1,negative,36\n", want: "1,negative,36", says: "warning: line 2"},
	{name: "status of the work", kind: results, file: "pool,ct,status\n1,20,OK\n2,0,failed\n", want: "1,positive,20 / 2,invalid,0"},
	{name: "another separator", kind: results, file: "pool,result\nA1,neg\nA2;pos\n", refusal: "f:3:"},
	{name: "no separator", kind: results, file: "pool,result\nA1,neg\nA2 pos\n", refusal: "f:3:"},
	{name: "NaN", kind: results, file: "pool,ct\n1,NaN\n", refusal: "f:2:"},
	{name: "coded result", kind: results, file: "pool,result\n1,2\n", refusal: "not a result"},
	{name: "mean only", kind: results, file: "Sample,Cq Mean\n1,0\n", refusal: "no column is headed result or ct"},
	{name: "typed control and a conflict", kind: results, file: "pool,ct\n1,20\n1,0\nNTC,0\n", refusal: "f:3:"},
	{name: "a second Ct", kind: results, file: "pool,Ct,Repeat Ct\n1,0,31\n", want: "1,invalid,0", says: `warning: the column "Repeat Ct" says "31"`},
	{name: "a second contact", kind: contacts, file: "date,person,contact,contact 2\n2026-03-02,p,q,r\n", want: "2026-03-02,p,q", says: `warning: the column "contact 2"`},
	{name: "undetermined beside negative", kind: results, file: "pool,result\n1,Undetermined\n2,Negative\n", want: "1,negative,0 / 2,negative,", says: `warning: the result "Undetermined"`},
	{name: "H20 is a well", kind: results, file: "pool,result\nH19,neg\nH20,pos\n", want: "H19,negative, / H20,positive,"},
	{name: "controls in longer names", kind: results, file: "pool,ct\nMontclair,0\nNTC-B,0\nN1 Neg. Ctrl,0\nCoV positive control (low),0\n", want: "Montclair,invalid,0", says: "3 rows (first at line 3): control"},
	{name: "typed control", kind: results, file: "pool,ct\n1,20\n2,0\nNTC,31\n", want: "1,invalid,20 / 2,invalid,0", says: "negative control amplified"},
}

func TestValues(t *testing.T) { check(t, valueExamples) }

var layoutExamples = []example{
	{name: "by sample", kind: pools, file: "sample_1\t1\t2\t\nsample_2\t2\t3\t\n", want: "1,sample_1 / 2,sample_1 / 2,sample_2 / 3,sample_2"},
	{name: "by sample under a header", kind: pools, file: "Layout\nSample ID,Pool 1,Pool 2,Notes\np1,A,B,x\np2,B,,\n", want: "A,p1 / B,p1 / B,p2"},
	{name: "pools beside the sample's well", kind: pools, file: "Sample,Well,Pool 1,Pool 2\np1,A1,7,8\n", want: "7,p1 / 8,p1", says: `columns not read: "Well"`},
	{name: "a list beside the sample's well", kind: pools, file: "Sample,Well,Pools\np1,A1,\"7, 8\"\n", want: "7,p1 / 8,p1"},
	{name: "further pools", kind: pools, file: "sample,pool,pool.1\np1,7,8\n", want: "7,p1 / 8,p1"},
	{name: "lettered pools", kind: pools, file: "Sample,Pool A,Pool B\np1,7,8\n", want: "7,p1 / 8,p1"},
	{name: "further people", kind: pools, file: "Pool,Sample,Sample 2\n7,p1,p2\n", want: "7,p1 / 7,p2"},
	{name: "people beside the pool's name", kind: pools, file: "Pool,Name,Sample 1,Sample 2\n7,first,p1,p2\n", want: "7,p1 / 7,p2"},
	{name: "pairs with tubes and counts", kind: pools, file: "Pool,Person,Sample 1,Pools,Samples\n7,p1,t9,3,20\n", want: "7,p1"},
	{name: "lines that run on", kind: pools, file: "sample,pool\np1,A,B\np2,B\n", want: "A,p1 / B,p1 / B,p2"},
	{name: "by pool", kind: pools, file: "A1 p1 p2\nA2 p2 p3\n", want: "A1,p1 / A1,p2 / A2,p2 / A2,p3", says: "the fewer"},
	{name: "lists in cells", kind: pools, file: "date,pool,members\n2026-03-02,A1,\"p1, p2\"\n2026-03-02,A2,p3 p4\n",
		want: "2026-03-02,A1,p1 / 2026-03-02,A1,p2 / 2026-03-02,A2,p3 / 2026-03-02,A2,p4"},
	{name: "lists under a singular heading", kind: pools, file: "Pool,Sample ID\nA1,p1; p2\n", want: "A1,p1 / A1,p2"},
	{name: "a name with a comma", kind: pools, file: "Pool,Name\nA1,\"B, Al\"\n", want: `A1,"B, Al"`},
	{name: "a column for each pool", kind: pools, file: "Pool 1,Pool 2\np1,p2\n,p3\n", want: "Pool 1,p1 / Pool 2,p2 / Pool 2,p3"},
	{name: "wells of two plates", kind: pools, file: "Plate,Well,Sample\n1,A1,p1\n1,A1,p2\n2,A01,p3\n", refusal: "f:4: well A1 is on the plates"},
	{name: "wells of two destinations", kind: pools, file: "Sample,Destination plate,Destination well\np1,1,A1\np2,2,A1\n", refusal: "f:3: well A1"},
	{name: "wells filled from two plates", kind: pools, file: "Sample,Plate,Destination well\np1,1,A1\np2,2,A1\n", want: "A1,p1 / A1,p2"},
	{name: "bare pairs", kind: pools, file: "p1,A1\np2,A1\n", want: "A1,p1 / A1,p2"},
	{name: "bare pairs with more", kind: pools, file: "A1,p1,5\nA1,p2,5\n", refusal: "--column"},
	{name: "unknown header", kind: pools, file: "Gruppe,Nr\n1,2\n1,3\n", refusal: "--column"},
	{name: "matrix", kind: pools, file: "1,0,1\n0,1,1\n", want: "1,1 / 1,3 / 2,2 / 2,3"},
	{name: "matrix, a row for each person", kind: pools, file: "1 0 0\n0 1 0\n0 0 1\n1 1 0\n", want: "1,1 / 2,2 / 3,3 / 1,4 / 2,4"},
	{name: "square matrix", kind: pools, file: "1,1,0\n0,1,0\n0,0,1\n", refusal: "--layout"},
	{name: "square matrix settled", kind: pools, file: "1,1,0\n0,1,0\n0,0,1\n", options: "layout=by-person", want: "1,1 / 2,1 / 2,2 / 3,3"},
	{name: "labelled matrix", kind: pools, file: "sample,A1,A2,A3\np1,x,,x\np2,,x,\n", want: "A1,p1 / A3,p1 / A2,p2"},
	{name: "numbered matrix", kind: pools, file: ",0,1,2\n0,1.0,0.0,1.0\n1,0.0,1.0,0.0\n", want: "0,0 / 0,2 / 1,1"},
	{name: "matrix from R", kind: pools, file: "p1 p2 p3\nA1 1 0 1\nA2 0 1 0\n", want: "A1,p1 / A1,p3 / A2,p2"},
	{name: "matrix with a slip", kind: pools, file: "1,0,0,1\n0,2,0,0\n", refusal: "0 or 1"},
	{name: "matrix with a slip on top", kind: pools, file: "1,2,0,0\n0,1,0,0\n", refusal: "0 or 1"},
	{name: "matrix with a gap", kind: pools, file: "1,0,0,1\n0,,1,0\n", refusal: "f:2: a cell of the matrix is empty"},
	{name: "ragged matrix", kind: pools, file: "1,0,0,1\n0,1,0\n", refusal: "f:2:"},
}

func TestLayouts(t *testing.T) { check(t, layoutExamples) }

func TestSourceIsTheFileAsGiven(t *testing.T) {
	for _, file := range []string{gzipped(twoPeople), twoPeople + strings.Repeat("\n", 200_000), `[{"person":"p1"}]`, workbook(t, page{"s", [][]any{{"person"}, {"p1"}}})} {
		got, _, err := table.Read(t.Context(), iotest.HalfReader(strings.NewReader(file)), "name", people, table.Options{})
		if want := sha256.Sum256([]byte(file)); err != nil || got.Source.Name != "name" || !bytes.Equal(got.Source.SHA256, want[:]) {
			t.Errorf("%.20q: got %+v, %v", file, got, err)
		}
	}
}

func TestReadErrorsAreNotTheFilesFault(t *testing.T) {
	for _, file := range []string{"", twoPeople, gzipped(twoPeople)[:20], `[{"person":`, "PK\x03\x04", strings.Repeat("p1\n", 100_000)} {
		_, _, err := table.Read(t.Context(), io.MultiReader(strings.NewReader(file), iotest.ErrReader(io.ErrClosedPipe)), "f", people, table.Options{})
		if !errors.Is(err, io.ErrClosedPipe) || errors.As(err, new(*input.Error)) {
			t.Errorf("%.20q: got %v", file, err)
		}
	}
}

func TestFromCt(t *testing.T) {
	for file, want := range map[string]bool{
		"pool,ct\n1,20\n":                                            true,
		"pool,result,ct\n1,positive,20\n":                            false,
		cfx + ",A01,FAM,N1,Unkn,1,20,20\n":                           true,
		cfx + ",A01,FAM,N1,Unkn,1,20,20\n,A01,HEX,RP,Unkn,1,NaN,0\n": false,
	} {
		got, _, err := table.Read(t.Context(), strings.NewReader(file), "f", results, table.Options{Targets: []string{"N1"}})
		if err != nil || got.Row(0).FromCt != want {
			t.Errorf("%q: got %+v, %v; want FromCt %v", file, got, err, want)
		}
	}
}

func TestSetLeavesCopiesAlone(t *testing.T) {
	base := example{options: "target=N1 column=person=Badge"}.opts(t)
	changed := base
	if err := errors.Join(changed.Set("target", "N2"), changed.Set("column", "person=Tag")); err != nil {
		t.Fatal(err)
	}
	if len(base.Targets) != 1 || !slices.Equal(base.Columns["person"], []string{"Badge"}) || len(changed.Targets) != 2 {
		t.Errorf("base is %+v and its copy %+v", base, changed)
	}
	for name, value := range map[string]string{"colour": "x", "ct-cutoff": "NaN", "column": "size=3", "encoding": "x", "target": "a,,b", "layout": "round"} {
		if changed.Set(name, value) == nil {
			t.Errorf("%s=%s was accepted", name, value)
		}
	}
}
