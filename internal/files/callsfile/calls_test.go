package callsfile

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

var awkwardIDs = []string{"=1+1", "'=1+1", "@x", "-5", "-x", "+", "'t", "007", "1e3", `a,"b"`, "a;=b", "#1", `="007"`, "_x0041_", "é 阂", "NA", "2026-03-02"}

func each(rounds []calls.Round) iter.Seq2[calls.Round, error] {
	return func(yield func(calls.Round, error) bool) {
		for _, round := range rounds {
			if !yield(round, nil) {
				return
			}
		}
	}
}

func awkwardRounds() []calls.Round {
	rounds := []calls.Round{{Revision: 1}, {Date: input.FirstDay, Revision: 3}}
	for r := range rounds {
		for i, id := range awkwardIDs {
			round := &rounds[r]
			round.People, round.Calls = append(round.People, id), append(round.Calls, calls.Call(1+i%4))
			round.Probability = append(round.Probability, 1/float32(1+i*i*i*i*i))
		}
	}
	return rounds
}

func TestCallsSurvive(t *testing.T) {
	want := awkwardRounds()
	for name, write := range map[string]func(io.Writer, iter.Seq2[calls.Round, error]) error{
		"CSV":            Write,
		"workbook":       WriteXLSX,
		"several sheets": func(w io.Writer, rounds iter.Seq2[calls.Round, error]) error { return writeCallsXLSX(w, rounds, 10) },
	} {
		var out bytes.Buffer
		if err := write(&out, each(want)); err != nil {
			t.Fatal(err)
		}
		if got, err := Read(t.Context(), &out, "f"); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v\nwant %v", name, got, err, want)
		}
		out.Reset()
		failing := func(yield func(calls.Round, error) bool) { yield(calls.Round{}, io.ErrClosedPipe) }
		if err := write(&out, failing); !errors.Is(err, io.ErrClosedPipe) || out.Len() > 0 {
			t.Errorf("%s: got %v and %d bytes from failing rounds", name, err, out.Len())
		}
	}
}

func TestWorkbookKeepsIDsAsText(t *testing.T) {
	var out bytes.Buffer
	if err := writeCallsXLSX(&out, each(awkwardRounds()), 20); err != nil {
		t.Fatal(err)
	}
	f, err := excelize.OpenReader(&out)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	value, _ := f.GetCellValue("calls", "B2")
	formula, _ := f.GetCellFormula("calls", "B2")
	rows, _ := f.GetRows("calls")
	if value != "=1+1" || formula != "" || len(rows) != 20 || f.SheetCount != 2 {
		t.Errorf("got value %q, formula %q, %d rows and %d sheets", value, formula, len(rows), f.SheetCount)
	}
}

func TestReadCallsRefuses(t *testing.T) {
	const header = "date,person,probability,call\n"
	for file, want := range map[string]string{
		"pool,person\nA1,p1\n":                        "not a table of calls",
		header + ",p1,1.5,positive\n":                 "f:2: a call needs",
		header + ",p1,0.5,maybe\n":                    "not a call",
		header + ",p1,0.5,retest\n,p1,0.9,positive\n": "f:3: person \"p1\" has a second call",
	} {
		if _, err := Read(t.Context(), strings.NewReader(file), "f"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}
