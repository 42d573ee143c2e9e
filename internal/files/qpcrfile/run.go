// Package qpcrfile reads the reactions of a qPCR run, for package qpcr to judge.
package qpcrfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
	"github.com/gtpipe/gtpipe/internal/files/reading"
)

type reader struct{ *reading.State }

// maxReactions is over a hundred full plates of 384 wells and five targets.
const maxReactions = 250_000

// Is says whether the rows of results or status are qPCR reactions, several
// of which may be of one sample, rather than one result each.
func Is(r *reading.State) bool {
	c := r.Cols
	listsReactions := c.Has(column.Target) || c.Has(column.Dye) || c.Has(column.Omit) || c.Has(column.Include)
	if r.Kind != input.Results {
		return listsReactions
	}
	return listsReactions || len(c.Targets) > 1 ||
		c.Has(column.Well) && (c.Has(column.Ct) || c.Has(column.Task) || r.Opts.PoolFrom == "well") ||
		len(c.Targets) == 1 && (r.Opts.Targets != nil || qpcr.IsInternalControl(c.Targets[0].Name))
}

// Read reads an instrument's export, or a sheet that was typed like one.
func Read(s *reading.State) error {
	r := reader{s}
	r.Outcomes.Instrument = r.Cols.Has(column.Ct) && r.Cols.Has(column.Well) && column.ByMachine(r.Cols.Headings)
	if r.Outcomes.Instrument {
		r.Notes = []string{"a qPCR export" + instrumentOf(r.Cols.Headings) + ", in which an empty Ct is no amplification"}
	}
	var reactions []qpcr.Reaction
	err := r.Scan(func(row fileformat.Row) error {
		found, err := r.reactions(row)
		if reactions = append(reactions, found...); len(reactions) > maxReactions {
			return tooManyReactions(row.Line)
		}
		return err
	})
	if err != nil {
		return err
	}
	return r.resolve(reactions)
}

func tooManyReactions(line int) error {
	err := input.Errorf("", line, "the file has more than %d reactions; split it", maxReactions)
	err.OverLimit = true
	return err
}

// instrumentOf names the family of instruments that writes such a header.
func instrumentOf(headings []string) string {
	for _, sign := range [][2]string{
		{"fluor", "Bio-Rad CFX"}, {"content", "Bio-Rad CFX"}, {"task", "QuantStudio or StepOne"}, {"cp", "LightCycler"}, {"gene name", "LightCycler"},
	} {
		if column.IndexOfHeading(headings, sign[0]) != column.Absent {
			return " in the form of " + sign[1]
		}
	}
	return ""
}

func (r reader) resolve(reactions []qpcr.Reaction) error {
	r.Resolved = true
	rules := r.Opts.Rules()
	rules.Individual = r.Kind == input.Status
	rows, err := qpcr.Resolve(reactions, rules, r)
	if err != nil {
		return err
	}
	if len(rows) == 0 && r.DataRows > 0 {
		r.Warnf("no sample has a result in this file")
	}
	for _, row := range rows {
		if err := r.Out.Add(row); err != nil {
			return err
		}
	}
	return nil
}

// reactions reads one row, which has a reaction for each column of Cts.
func (r reader) reactions(row fileformat.Row) ([]qpcr.Reaction, error) {
	c := r.Cols
	x := qpcr.Reaction{
		Line: row.Line, Well: r.ID(row, column.Well), Sample: cmp.Or(r.ID(row, column.Pool), r.ID(row, column.Person)),
		Target: r.ID(row, column.Target), Dye: r.ID(row, column.Dye), Task: r.ID(row, column.Task),
	}
	var err error
	if x.Date, err = r.Date(row); err != nil {
		return nil, err
	}
	if x.Omitted, err = r.omitted(row); err != nil {
		return nil, err
	}
	if r.Outcomes.Instrument && len(row.Cells) <= c.At[column.Ct] && r.Sheet.Separator != fileformat.None && x.Sample != "" && !x.Omitted {
		return nil, errors.New("the line ends before its Ct; the file may be cut short")
	}
	targets := c.Targets
	if targets == nil || len(targets) == 1 && (c.Has(column.Target) || c.Has(column.Dye)) {
		targets = []column.TargetColumn{{x.Target, c.At[column.Ct]}}
	}
	var reactions []qpcr.Reaction
	for _, target := range targets {
		x.Target = target.Name
		if err := r.measure(&x, row, target.At); err != nil {
			return nil, err
		}
		reactions = append(reactions, x)
	}
	return reactions, nil
}

// measure sets a reaction's outcome. In an export the Ct decides, unless the
// instrument calls the well invalid, or positive or inconclusive without a Ct.
func (r reader) measure(x *qpcr.Reaction, row fileformat.Row, ctColumn int) (err error) {
	text := fileformat.CellAt(row.Cells, ctColumn)
	switch {
	case x.Omitted, text == "" && x.Sample+x.Target+x.Dye+x.Task == "" && !r.Cols.Has(column.Result):
		return nil
	case !r.Outcomes.Instrument && len(r.Cols.Targets) <= 1:
		x.Outcome, err = r.Outcome(row, ctColumn)
		return err
	}
	if x.Outcome, err = r.Outcomes.Ct(text); err != nil || !r.Outcomes.Instrument {
		return err
	}
	for _, f := range []column.Field{column.Call, column.Result} {
		words := r.Cols.Cell(row.Cells, f)
		call, _ := (&cellvalue.Outcomes{}).Result(words) // most of what else stands here is no call
		if result := call.Judge(r.Opts.Cutoff()); result != 0 && !cellvalue.HasDigit(words) && (x.Call == 0 || x.Call == x.Judge(r.Opts.Cutoff())) {
			x.Call = result
		}
		// "Unconfirmed" only says that the internal control fell short at the
		// end point, and that control is judged by its own Ct.
		doubted := call.Result == input.Positive || call.Result == input.Invalid && !strings.EqualFold(words, "unconfirmed")
		if strings.EqualFold(words, "invalid") || f == column.Result && doubted && x.Ct.Value == 0 {
			x.Result = input.Invalid
		}
	}
	return nil
}

var (
	yesWords = cellvalue.NewWords("true yes y 1 x checked wahr vrai verdadero vero ja")
	noWords  = cellvalue.NewWords("false no n 0 unchecked falsch faux falso nein")
)

func (r reader) omitted(row fileformat.Row) (bool, error) {
	omit, include := r.Cols.Cell(row.Cells, column.Omit), r.Cols.Cell(row.Cells, column.Include)
	for _, s := range []string{omit, include} {
		if s != "" && !yesWords.Has(s) && !noWords.Has(s) {
			return false, fmt.Errorf("%.40q does not say whether the well is omitted; write true or false", s)
		}
	}
	return yesWords.Has(omit) || noWords.Has(include), nil
}
