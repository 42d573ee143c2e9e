package eventlog

import (
	"errors"
	"math"

	"github.com/gtpipe/gtpipe/input"
)

func (x *Invitation) wrap() isEvent_Body { return &Event_Invitation{x} }

// check reports what is wrong with an invitation for a date.
func (x *Invitation) check(date input.Day) error {
	people := countIDs(x.GetPeople())
	switch {
	case date == input.Undated:
		return errors.New("it has no date")
	case len(x.GetReasons()) != people || len(x.GetValue()) != people:
		return errors.New("its people, reasons and values differ in number")
	}
	return nil
}

// checkValues checks the order of the people, on which readers rely to find a person, and the range of the values.
func (x *Invitation) checkValues() error {
	switch {
	case !ascending(x.GetPeople()):
		return errors.New("its people are out of order, or given twice over")
	case !between(x.GetValue(), 0, math.MaxFloat32):
		return errors.New("it holds a value that is negative or not finite")
	}
	return nil
}
