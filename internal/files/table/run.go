package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
	"github.com/gtpipe/gtpipe/internal/files/fileformat"
	"github.com/gtpipe/gtpipe/internal/files/qpcr"
)

// maxReactions is over a hundred full plates of 384 wells and five targets.
const maxReactions = 250_000

// isRun says whether the rows of results or status are qPCR reactions, several
// of which may be of one sample, rather than one result each.
func (r *reading) isRun() bool {
	c := r.cols
	listsReactions := c.has(targetField) || c.has(dyeField) || c.has(omitField) || c.has(includeField)
	if r.kind != input.Results {
		return listsReactions
	}
	return listsReactions || len(c.targets) > 1 ||
		c.has(wellField) && (c.has(ctField) || c.has(taskField) || r.opts.PoolFrom == "well") ||
		len(c.targets) == 1 && (r.opts.Targets != nil || qpcr.IsInternalControl(c.targets[0].name))
}

// readRun reads an instrument's export, or a sheet that was typed like one.
func (r *reading) readRun() error {
	r.outcomes.Instrument = r.cols.has(ctField) && r.cols.has(wellField) && byMachine(r.cols.headings)
	if r.outcomes.Instrument {
		r.Notes = []string{"a qPCR export" + instrumentOf(r.cols.headings) + ", in which an empty Ct is no amplification"}
	}
	var reactions []qpcr.Reaction
	err := r.scan(func(row fileformat.Row) error {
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

func byMachine(headings []string) bool {
	return slices.ContainsFunc(headings, machineHeadings.Has) || slices.Contains(headings, "Pos") && slices.Contains(headings, "Cp")
}

// instrumentOf names the family of instruments that writes such a header.
func instrumentOf(headings []string) string {
	for _, sign := range [][2]string{
		{"fluor", "Bio-Rad CFX"}, {"content", "Bio-Rad CFX"}, {"task", "QuantStudio or StepOne"}, {"cp", "LightCycler"}, {"gene name", "LightCycler"},
	} {
		if indexOfHeading(headings, sign[0]) != absent {
			return " in the form of " + sign[1]
		}
	}
	return ""
}

func (r *reading) resolve(reactions []qpcr.Reaction) error {
	r.resolved = true
	rules := r.opts.rules()
	rules.Individual = r.kind == input.Status
	rows, err := qpcr.Resolve(reactions, rules, &r.reporter)
	if err != nil {
		return err
	}
	if len(rows) == 0 && r.dataRows > 0 {
		r.Warnf("no sample has a result in this file")
	}
	for _, row := range rows {
		if err := r.out.Add(row); err != nil {
			return err
		}
	}
	return nil
}

// reactions reads one row, which has a reaction for each column of Cts.
func (r *reading) reactions(row fileformat.Row) ([]qpcr.Reaction, error) {
	c := r.cols
	x := qpcr.Reaction{
		Line: row.Line, Well: r.id(row, wellField), Sample: cmp.Or(r.id(row, poolField), r.id(row, personField)),
		Target: r.id(row, targetField), Dye: r.id(row, dyeField), Task: r.id(row, taskField),
	}
	var err error
	if x.Date, err = r.date(row); err != nil {
		return nil, err
	}
	if x.Omitted, err = r.omitted(row); err != nil {
		return nil, err
	}
	if r.outcomes.Instrument && len(row.Cells) <= c.at[ctField] && r.sheet.Separator != fileformat.None && x.Sample != "" && !x.Omitted {
		return nil, errors.New("the line ends before its Ct; the file may be cut short")
	}
	targets := c.targets
	if targets == nil || len(targets) == 1 && (c.has(targetField) || c.has(dyeField)) {
		targets = []targetColumn{{x.Target, c.at[ctField]}}
	}
	var reactions []qpcr.Reaction
	for _, target := range targets {
		x.Target = target.name
		if err := r.measure(&x, row, target.at); err != nil {
			return nil, err
		}
		reactions = append(reactions, x)
	}
	return reactions, nil
}

// measure sets a reaction's outcome. In an export the Ct decides, unless the
// instrument calls the well invalid, or positive or inconclusive without a Ct.
func (r *reading) measure(x *qpcr.Reaction, row fileformat.Row, ctColumn int) (err error) {
	text := cellAt(row.Cells, ctColumn)
	switch {
	case x.Omitted, text == "" && x.Sample+x.Target+x.Dye+x.Task == "" && !r.cols.has(resultField):
		return nil
	case !r.outcomes.Instrument && len(r.cols.targets) <= 1:
		x.Outcome, err = r.outcome(row, ctColumn)
		return err
	}
	if x.Outcome, err = r.outcomes.Ct(text); err != nil || !r.outcomes.Instrument {
		return err
	}
	for _, f := range []field{callField, resultField} {
		words := r.cols.cell(row.Cells, f)
		call, _ := (&cellvalue.Outcomes{}).Result(words) // most of what else stands here is no call
		if result := call.Judge(r.opts.ctCutoff()); result != 0 && !cellvalue.HasDigit(words) && (x.Call == 0 || x.Call == x.Judge(r.opts.ctCutoff())) {
			x.Call = result
		}
		// "Unconfirmed" only says that the internal control fell short at the
		// end point, and that control is judged by its own Ct.
		doubted := call.Result == input.Positive || call.Result == input.Invalid && !strings.EqualFold(words, "unconfirmed")
		if strings.EqualFold(words, "invalid") || f == resultField && doubted && x.Ct.Value == 0 {
			x.Result = input.Invalid
		}
	}
	return nil
}

var (
	yesWords = cellvalue.NewWords("true yes y 1 x checked wahr vrai verdadero vero ja")
	noWords  = cellvalue.NewWords("false no n 0 unchecked falsch faux falso nein")
)

func (r *reading) omitted(row fileformat.Row) (bool, error) {
	omit, include := r.cols.cell(row.Cells, omitField), r.cols.cell(row.Cells, includeField)
	for _, s := range []string{omit, include} {
		if s != "" && !yesWords.Has(s) && !noWords.Has(s) {
			return false, fmt.Errorf("%.40q does not say whether the well is omitted; write true or false", s)
		}
	}
	return yesWords.Has(omit) || noWords.Has(include), nil
}
