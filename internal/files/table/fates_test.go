package table_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// This test changes files as their owners would, and holds the reader to its rule: the table never
// changes without a warning or a refusal that names the cause, and under strict files it never changes.
// Calls follow from tables alone, so what holds for the tables holds for the calls.

// sheet is a table as text. Its first row is the header.
type sheet [][]string

// shape makes a plausible file of one kind and form, with n people or pools.
type shape struct {
	name    string
	kind    input.Kind
	options string
	make    func(random *rand.Rand, n int) sheet
	// fixed says that the order of the columns is part of the form. whole says that every column is data, so none can be added.
	fixed, whole bool
}

func fill(header string, n int, row func(i int) string) sheet {
	s := sheet{strings.Split(header, ",")}
	for i := range n {
		s = append(s, strings.Split(row(i), ","))
	}
	return s
}

// mostly gives the rare text in the second row, and in a tenth of the others.
func mostly(random *rand.Rand, i int, usual, rare string) string {
	if i == 1 || i > 9 && random.IntN(10) == 0 {
		return rare
	}
	return usual
}

var shapes = []shape{
	{name: "roster", kind: people, make: func(random *rand.Rand, n int) sheet {
		return fill("Student ID,Household,Risk,Left", n, func(i int) string {
			return fmt.Sprintf("K%d,H%d,0.0%d,%s", i+1, i/3, 1+random.IntN(9), mostly(random, i, "", "2026-02-01"))
		})
	}},
	{name: "samples", kind: input.Samples, make: func(random *rand.Rand, n int) sheet {
		return fill("Date,Student ID,State", n, func(i int) string {
			return fmt.Sprintf("2026-03-02,K%d,%s", i+1, mostly(random, i, "received", "rejected"))
		})
	}},
	{name: "register", kind: input.Samples, options: "date=2026-03-02", make: func(random *rand.Rand, n int) sheet {
		return fill("Pupil ID,Present", n, func(i int) string { return fmt.Sprintf("%d,%s", 7001+i, mostly(random, i, "yes", "no")) })
	}},
	{name: "diary", kind: contacts, make: func(random *rand.Rand, n int) sheet {
		return fill("Date,Person,Contact,Minutes,Proximity", n, func(i int) string {
			return fmt.Sprintf("2026-03-0%d,K%d,K%d,%d,0.%d", 1+i%2, i+1, i+2, 5+(i*37)%90, 1+random.IntN(9))
		})
	}},
	{name: "sensor list", kind: contacts, make: func(_ *rand.Rand, n int) sheet {
		return fill("t,i,j", n, func(i int) string { return fmt.Sprintf("%d,K%d,K9", 1772440000+20*i, 1+i/6) })
	}},
	{name: "pairs", kind: pools, make: func(_ *rand.Rand, n int) sheet {
		return fill("Date,Pool,Student ID", n, func(i int) string { return fmt.Sprintf("2026-03-02,Q%d,K%d", 1+i/4, i+1) })
	}},
	{name: "packed lists", kind: pools, make: func(_ *rand.Rand, n int) sheet {
		return fill("Pool,Members", n, func(i int) string { return fmt.Sprintf("Q%d,K%d;K%d;K%d", i+1, 3*i+1, 3*i+2, 3*i+3) })
	}},
	{name: "manifest", kind: pools, make: func(_ *rand.Rand, n int) sheet {
		return fill("Pool,Sample 1,Sample 2,Sample 3", n, func(i int) string { return fmt.Sprintf("Q%d,K%d,K%d,K%d", i+1, 3*i+1, 3*i+2, 3*i+3) })
	}},
	{name: "matrix", kind: pools, fixed: true, whole: true, make: func(_ *rand.Rand, n int) sheet {
		return fill("person,Q1,Q2,Q3", n, func(i int) string { return fmt.Sprintf("K%d,%s", i+1, []string{"1,1,0", "0,1,1", "1,0,1"}[i%3]) })
	}},
	{name: "robot's log", kind: pools, make: func(random *rand.Rand, n int) sheet {
		return fill("Destination Barcode,Source Barcode,Transfer Status", n, func(i int) string {
			return fmt.Sprintf("Q%d,K%d,%s", 1+i/4, i+1, mostly(random, i, "OK", "Clot"))
		})
	}},
	{name: "typed results", kind: results, make: func(random *rand.Rand, n int) sheet {
		return fill("Date,Pool,Result,Ct", n, func(i int) string {
			return fmt.Sprintf("2026-03-02,Q%d,%s", i+1, mostly(random, i, "negative,", fmt.Sprintf("positive,2%d.5", i%10)))
		})
	}},
	{name: "export", kind: results, options: "target=N1", make: func(random *rand.Rand, n int) sheet {
		return fill("Well Position,Sample Name,Target Name,Task,CT,Omit", 2*n, func(i int) string {
			well := fmt.Sprintf("%c%d,Q%d", 'A'+i/24, 1+i/2%12, 1+i/2)
			if i%2 == 1 {
				return fmt.Sprintf("%s,RP,UNKNOWN,%s,false", well, []string{"25.5", "Undetermined"}[btoi(i == 1)])
			}
			return fmt.Sprintf("%s,N1,UNKNOWN,%s,%t", well, mostly(random, i/2, "Undetermined", "28.5"), i == 4)
		})
	}},
	{name: "plate grid", kind: results, fixed: true, whole: true, make: func(random *rand.Rand, n int) sheet {
		return fill(",1,2,3,4,5,6,7,8,9,10,11,12", min(n, 8), func(i int) string {
			return fmt.Sprintf("%c,%s%s", 'A'+i, mostly(random, i, "0", "28.5"), strings.Repeat(",0", 11))
		})
	}},
	{name: "individual tests", kind: status, make: func(random *rand.Rand, n int) sheet {
		return fill("Date,Sample date,Patient ID,Test,Result", n, func(i int) string {
			return fmt.Sprintf("2026-03-04,2026-03-02,K%d,%s,%s", i+1, mostly(random, i+1, "PCR", "Antigen"), mostly(random, i, "negative", "positive"))
		})
	}},
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// file is a sheet with what surrounds it.
type file struct {
	sheet sheet
	// title stands above the header, and other is a second sheet called otherName.
	title     string
	other     sheet
	otherName string
}

// change edits a file. It returns what a message about the change must name, and the option that declares the change harmless, if it is.
type change struct {
	name string
	// matters says that the change must be noticed even though the table stays the same. quiet says that it must not be.
	matters, quiet bool
	apply          func(random *rand.Rand, s shape, f *file) (cause, declaration string, ok bool)
}

// foreignWord makes a word that no list knows.
func foreignWord(random *rand.Rand) string {
	syllables := []string{"kuh", "zöl", "vyr", "ßam", "жук", "λεξ", "qwa", "łon", "çif", "úth"}
	word := []string{"Z", "X", "Ж", "Ų"}[random.IntN(4)]
	for range 3 {
		word += syllables[random.IntN(len(syllables))]
	}
	return word
}

func addColumn(cell func(random *rand.Rand, words [2]string, i int) string) func(*rand.Rand, shape, *file) (string, string, bool) {
	return func(random *rand.Rand, s shape, f *file) (string, string, bool) {
		heading, words, at := foreignWord(random), [2]string{foreignWord(random), foreignWord(random) + "x"}, random.IntN(len(f.sheet[0])+1)
		f.sheet[0] = slices.Insert(f.sheet[0], at, heading)
		for i := range f.sheet[1:] {
			f.sheet[i+1] = slices.Insert(f.sheet[i+1], at, cell(random, words, i))
		}
		return heading, "ignore-column=" + heading, !s.whole
	}
}

// translate renames one column and, if values is set, its words too.
func translate(values bool) func(*rand.Rand, shape, *file) (string, string, bool) {
	return func(random *rand.Rand, s shape, f *file) (string, string, bool) {
		at, words := random.IntN(len(f.sheet[0])), map[string]string{"": "", "PCR": "PCR"}
		f.sheet[0][at] = foreignWord(random)
		for _, row := range f.sheet[1:] {
			if _, seen := words[row[at]]; !seen {
				words[row[at]] = foreignWord(random)
			}
			if values && !strings.ContainsAny(row[at], "0123456789") {
				row[at] = words[row[at]]
			}
		}
		return f.sheet[0][at], "", !s.whole
	}
}

var changes = []change{
	{name: "an order number", quiet: true, apply: addColumn(func(_ *rand.Rand, _ [2]string, i int) string { return fmt.Sprint("ORD-", 52000+7*i) })},
	{name: "a constant", quiet: true, apply: addColumn(func(_ *rand.Rand, words [2]string, _ int) string { return words[0] })},
	{name: "a mark among other words", matters: true, apply: addColumn(func(_ *rand.Rand, words [2]string, i int) string { return words[btoi(i == 3)] })},
	{name: "a lone remark", matters: true, apply: addColumn(func(_ *rand.Rand, words [2]string, i int) string { return []string{"", words[0]}[btoi(i == 3)] })},
	{name: "a coded flag", matters: true, apply: addColumn(func(_ *rand.Rand, _ [2]string, i int) string { return fmt.Sprint(btoi(i == 3)) })},
	{name: "a renamed column", apply: translate(false)},
	{name: "a translated column", apply: translate(true)},
	{name: "reordered columns", quiet: true, apply: func(random *rand.Rand, s shape, f *file) (string, string, bool) {
		order := random.Perm(len(f.sheet[0]))
		for i, row := range f.sheet {
			f.sheet[i] = nil
			for _, from := range order {
				f.sheet[i] = append(f.sheet[i], row[from])
			}
		}
		return "", "", !s.fixed
	}},
	{name: "a title", quiet: true, apply: func(random *rand.Rand, _ shape, f *file) (string, string, bool) {
		f.title = foreignWord(random) + " " + foreignWord(random)
		return f.title, "ignore-row=" + f.title, true
	}},
	{name: "a remark among the rows", matters: true, apply: func(random *rand.Rand, _ shape, f *file) (string, string, bool) {
		remark := foreignWord(random) + " " + foreignWord(random)
		f.sheet = slices.Insert(f.sheet, 3, []string{remark})
		return remark, "", true
	}},
	{name: "a sheet with further rows", matters: true, apply: func(random *rand.Rand, _ shape, f *file) (string, string, bool) {
		f.other, f.otherName = f.sheet[:3], foreignWord(random)
		return f.otherName, "ignore-sheet=" + f.otherName, true
	}},
	{name: "a sheet of instructions", quiet: true, apply: func(random *rand.Rand, _ shape, f *file) (string, string, bool) {
		f.other, f.otherName = sheet{{foreignWord(random), foreignWord(random)}}, foreignWord(random)
		return f.otherName, "ignore-sheet=" + f.otherName, true
	}},
}

// save writes a file in one of the formats that can hold it.
func (f file) save(t *testing.T, random *rand.Rand, s shape) []byte {
	t.Helper()
	rows := f.sheet
	if f.title != "" {
		rows = append(sheet{{f.title}}, rows...)
	}
	var out bytes.Buffer
	var err error
	ragged := slices.ContainsFunc(rows, func(row []string) bool { return len(row) != len(rows[0]) })
	switch format := random.IntN(8); {
	case f.other != nil || format == 0:
		book := excelize.NewFile()
		err = book.SetSheetName("Sheet1", s.kind.String())
		for name, cells := range map[string]sheet{s.kind.String(): rows, f.otherName: f.other} {
			for i := 0; i < len(cells) && err == nil; i++ {
				_, _ = book.NewSheet(name)
				err = book.SetSheetRow(name, fmt.Sprint("A", i+1), &cells[i])
			}
		}
		err = errors.Join(err, book.Write(&out))
	case format == 1 && !ragged && !s.whole:
		for _, row := range rows[1:] {
			record := map[string]string{}
			for i, cell := range row {
				record[rows[0][i]] = cell
			}
			err = errors.Join(err, json.NewEncoder(&out).Encode(record))
		}
	default:
		w := csv.NewWriter(&out)
		w.Comma = []rune{',', '\t'}[format%2]
		err = w.WriteAll(rows)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// outcome is the rows of a table in any order, and all that was said about the file.
type outcome struct {
	rows, said string
	refused    bool
}

func readAs(t *testing.T, s shape, data []byte, strict bool, declaration string) outcome {
	t.Helper()
	opts := example{options: s.options}.opts(t)
	opts.Strict = strict
	if name, value, declared := strings.Cut(declaration, "="); declared {
		if err := opts.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	if strict && s.name == "robot's log" {
		_ = opts.Set("value", "Transfer Status=OK:fine")
		_ = opts.Set("value", "Transfer Status=Clot:missing")
	}
	got, report, err := table.Read(t.Context(), bytes.NewReader(data), "f", s.kind, opts)
	if err != nil && !errors.As(err, new(*input.Error)) {
		t.Fatal(err)
	}
	if err != nil {
		return outcome{said: err.Error(), refused: true}
	}
	// A test counts for the day of its sample. The day on which it ran bears on no call.
	for i := range got.Detail {
		got.Detail[i].Ran = input.Undated
	}
	return outcome{rows: strings.Join(slices.Sorted(strings.Lines(canonical(t, got))), ""), said: strings.Join(report.Warnings, "\n")}
}

func TestNoTableChangesInSilence(t *testing.T) {
	const seeds = 8
	for _, s := range shapes {
		for _, c := range changes {
			t.Run(s.name+"/"+c.name, func(t *testing.T) {
				for seed := 0; seed < seeds && !t.Failed(); seed++ {
					checkChange(t, s, c, rand.New(rand.NewPCG(uint64(seed), 22)))
				}
			})
		}
	}
}

func checkChange(t *testing.T, s shape, c change, random *rand.Rand) {
	t.Helper()
	f := file{sheet: s.make(random, 5+random.IntN(36))}
	original := f.save(t, random, s)
	before := readAs(t, s, original, false, "")
	if strictly := readAs(t, s, original, true, ""); before.refused || strictly.rows != before.rows {
		t.Fatalf("the unchanged file is not read: %s %s", before.said, strictly.said)
	}
	cause, declaration, applies := c.apply(random, s, &f)
	if !applies {
		return
	}
	data := f.save(t, random, s)
	after, strictly := readAs(t, s, data, false, ""), readAs(t, s, data, true, "")
	named := cause != "" && strings.Contains(after.said, cause)
	switch {
	case c.quiet && (after.rows != before.rows || named):
		t.Errorf("a harmless change was not read as before")
	case (c.matters || after.rows != before.rows) && !named:
		t.Errorf("nothing names %q", cause)
	case !strictly.refused && strictly.rows != before.rows:
		t.Errorf("the table changed under strict files")
	case c.matters && !strictly.refused, strictly.refused && !strings.Contains(strictly.said, cause):
		t.Errorf("strict files do not stop at %q: %s", cause, strictly.said)
	case declaration != "" && readAs(t, s, data, true, declaration).rows != before.rows:
		t.Errorf("once declared, the file is not read as before: %s", readAs(t, s, data, true, declaration).said)
	default:
		return
	}
	t.Logf("the file begins %q\nwhat was said: %s", f.sheet[:5], after.said)
}
