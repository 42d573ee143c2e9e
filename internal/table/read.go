// Package table reads a study's tables from files as labs save them, and
// writes them in canonical form.
package table

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

func (o *Options) setEncoding(v string) error { o.Encoding = v; return nil }
func (o *Options) setColumn(string) error     { return errors.New("columns must have their canonical names") }

func records(r io.Reader, name string, each func(line int, cell func(string) string) error) error {
	br := bufio.NewReader(r)
	r = br
	if b, _ := br.Peek(2); string(b) == "\x1f\x8b" {
		z, err := gzip.NewReader(br)
		if err != nil {
			return input.Errorf(name, 0, "%v", err)
		}
		r = z
	}
	c := csv.NewReader(r)
	head, err := c.Read()
	if err != nil {
		return input.Errorf(name, 0, "the file is empty")
	}
	for {
		rec, err := c.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return input.Errorf(name, 0, "%v", err)
		}
		line, _ := c.FieldPos(0)
		err = each(line, func(col string) string {
			if i := slices.Index(head, col); i >= 0 {
				return plainText(rec[i])
			}
			return ""
		})
		if err != nil && !errors.As(err, new(*input.Error)) {
			return input.Errorf(name, line, "%v", err)
		} else if err != nil {
			return err
		}
	}
}

// Read reads one table. A fault in the file is an *input.Error.
func Read(r io.Reader, name string, kind input.Kind, opts Options) (*input.Table, Report, error) {
	h, b := sha256.New(), input.NewBuilder(kind, name)
	err := records(io.TeeReader(r, h), name, func(line int, cell func(string) string) error {
		day, err := input.ParseDay(cell("date"))
		number := func(col string) input.Number {
			if cell(col) == "" {
				return input.Number{}
			}
			v, e := strconv.ParseFloat(cell(col), 32)
			err = cmp.Or(err, e)
			return input.Given(float32(v))
		}
		row := input.Row{Line: line, Date: cmp.Or(day, opts.Date), Person: cell("person") + cell("person_a"), Other: cell("person_b"),
			Group: cell("pool") + cell("family"), Minutes: number("minutes"), Proximity: number("proximity"), Risk: number("risk"), Ct: number("ct")}
		row.Result = map[string]input.Result{"positive": input.Positive, "negative": input.Negative, "invalid": input.Invalid}[cell("result")]
		if cell("result") == "" && row.Ct.Given {
			row.Result, row.FromCt = input.ResultOfCt(row.Ct.Value, opts.ctCutoff()), true
		}
		if err != nil {
			return err
		}
		return b.Add(row)
	})
	if err != nil {
		return nil, Report{}, err
	}
	t := b.Table()
	t.Source.SHA256 = h.Sum(nil)
	return t, Report{File: name, Kind: kind.String(), Format: "CSV", Rows: t.Len()}, nil
}

// ReadCalls reads a calls table, and returns its rounds in order of date.
func ReadCalls(r io.Reader, name string) ([]calls.Round, error) {
	var rounds []calls.Round
	err := records(r, name, func(_ int, cell func(string) string) error {
		var call calls.Call
		day, err := input.ParseDay(cell("date"))
		p, err2 := strconv.ParseFloat(cell("probability"), 32)
		if len(rounds) == 0 || rounds[len(rounds)-1].Date != day {
			revision, _ := strconv.Atoi(cell("revision"))
			rounds = append(rounds, calls.Round{Date: day, Revision: revision})
		}
		err = cmp.Or(err, err2, call.UnmarshalText([]byte(cell("call"))))
		last := &rounds[len(rounds)-1]
		last.People, last.Probability, last.Calls = append(last.People, cell("person")), append(last.Probability, float32(p)), append(last.Calls, call)
		return err
	})
	return rounds, err
}
