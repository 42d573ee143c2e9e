package demo

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/stages"
)

const (
	classSize, classesInYear, buses = 25, 5, 12
	// One in absentOneIn is away on any day.
	absentOneIn = 40
)

// schoolSettings are the simulated school's. Its infections test positive for
// longer than they isolate, so cases are left out of the pools for a month.
func schoolSettings() *input.Settings {
	settings := input.DefaultSettings()
	settings.ExemptDays = 30
	return &settings
}

// enrol puts the study's people into classes and buses, and gives them labels
// for names. The last of them joins late, and the one before has left.
func (p *school) enrol() (*input.Table, table.Report, error) {
	rows := slices.SortedFunc(p.study.People.Rows(), func(a, b input.Row) int { return input.CompareIDs(a.Person, b.Person) })
	rows[len(rows)-1].Joined, rows[len(rows)-2].Left = p.today-6, p.today-9
	for i := range rows {
		class := i / classSize
		var err error
		rows[i].Groups, err = input.NewGroups(map[string]string{"class": fmt.Sprintf("%d%c", 5+class/classesInYear, 'A'+class%classesInYear), "bus": fmt.Sprint(i%buses + 1)})
		if err != nil {
			return nil, table.Report{}, err
		}
	}
	p.pupils = rows
	return labelled(rows)
}

// labelled returns a list of people, and the report that gives each of them a label for a name, such as "Pupil 17".
func labelled(pupils []input.Row) (*input.Table, table.Report, error) {
	people, names := input.NewBuilder(input.People, "pupils.csv"), make([]directory.Entry, len(pupils))
	for i, row := range pupils {
		names[i] = directory.Entry{Person: row.Person, Name: fmt.Sprint("Pupil ", i+1), Phone: fmt.Sprintf("000-%04d", i+1)}
		err := people.Add(row)
		if err != nil {
			return nil, table.Report{}, err
		}
	}
	return people.Table(), table.Report{Kind: input.People.String(), Private: names, HasNames: true, HasPhones: true}, nil
}

// morningTicks returns the actions that send home and welcome back everybody who is due on a list's date.
func morningTicks(list *cases.List) []input.Action {
	home, back := input.Action{Kind: input.SentHome, Date: list.Date}, input.Action{Kind: input.WelcomedBack, Date: list.Date}
	for _, c := range list.Cases {
		if c.State == cases.Isolating && c.SentHome == input.Undated {
			home.People = append(home.People, c.Person)
		} else if c.State == cases.Released && c.WelcomedBack == input.Undated {
			back.People = append(back.People, c.Person)
		}
	}
	return slices.DeleteFunc([]input.Action{home, back}, func(a input.Action) bool { return len(a.People) == 0 })
}

// morning does what Today asks, unless it is today, and takes the register.
func (p *school) morning(ctx context.Context, date input.Day) error {
	list, err := cases.Read(p.Log.View(), date)
	if err != nil {
		return err
	}
	register, random := input.NewBuilder(input.Samples, "register.csv"), rand.New(rand.NewPCG(1, uint64(date-p.shift)))
	for i, pupil := range p.pupils {
		row := input.Row{Date: date, Person: pupil.Person, Detail: input.Detail{Barcode: fmt.Sprintf("T%02d%04d", date%100, i+1)}}
		if c := list.Of(pupil.Person); random.IntN(absentOneIn) == 0 || c != nil && c.State == cases.Isolating {
			row.Detail = input.Detail{State: input.Missing}
		}
		if pupil.Belongs(date) {
			err = cmp.Or(err, register.Add(row))
		}
	}
	var done []input.Action
	if date != p.today {
		done = morningTicks(list)
	}
	return cmp.Or(err, enter(ctx, p.Cohort, stages.Submission{Tables: []*input.Table{register.Table()}, Actions: done}))
}

// enter submits something as the nurse, and waits for the decoding.
func enter(ctx context.Context, c *offline.Cohort, sub stages.Submission) error {
	sub.Actor = "nurse"
	return submit(ctx, c, sub)
}

// give submits tables as the lab, and waits for the decoding.
func give(ctx context.Context, c *offline.Cohort, tables ...*input.Table) error {
	return submit(ctx, c, stages.Submission{Actor: "lab", Tables: tables})
}

func submit(ctx context.Context, c *offline.Cohort, sub stages.Submission) error {
	_, err := c.Submit(ctx, sub)
	if err != nil {
		return err
	}
	return c.Wait(ctx)
}

// incidents adds to today what a week brings: a positive test at home, one
// that was entered for the wrong pupil and taken back, and an early release.
func (p *school) incidents(ctx context.Context) error {
	list, err := cases.Read(p.Log.View(), p.today)
	if err != nil {
		return err
	}
	well := slices.DeleteFunc(slices.Clone(p.pupils), func(pupil input.Row) bool { return list.Of(pupil.Person) != nil })
	for k, pupil := range well[:2] {
		test := input.NewBuilder(input.Status, "positive antigen test of "+pupil.Person)
		if err := test.Add(input.Row{Date: p.today, Person: pupil.Person, Result: input.Positive, Detail: input.Detail{Test: input.Antigen}}); err != nil {
			return err
		}
		receipt, err := p.Submit(ctx, stages.Submission{Actor: "nurse", Tables: []*input.Table{test.Table()}})
		if err == nil && k == 0 {
			err = enter(ctx, p.Cohort, stages.Submission{Retract: receipt.Batches[0].Seq, Reason: "entered for the wrong pupil"})
		}
		if err != nil {
			return err
		}
	}
	at := slices.IndexFunc(list.Cases, func(c cases.Case) bool { return c.State == cases.Isolating && c.Until <= p.today+2 })
	if at < 0 {
		return p.Wait(ctx)
	}
	release := input.Action{Kind: input.Release, Date: p.today, People: []string{list.Cases[at].Person}, Reason: "cleared by their doctor"}
	return enter(ctx, p.Cohort, stages.Submission{Actions: []input.Action{release}})
}

// loseTube records that one of a round's pooled samples never arrived. It takes
// someone from a negative pool, so that no result has to change.
func (p *school) loseTube(ctx context.Context, pools, results *input.Table) error {
	for result := range results.Rows() {
		for row := range pools.Rows() {
			if result.Result == input.Negative && row.Group == result.Group {
				tube := input.NewBuilder(input.Samples, "tube of "+row.Person+" missing")
				err := tube.Add(input.Row{Date: row.Date, Person: row.Person, Detail: input.Detail{State: input.Missing}})
				return cmp.Or(err, enter(ctx, p.Cohort, stages.Submission{Tables: []*input.Table{tube.Table()}}))
			}
		}
	}
	return nil
}
