package eventlog

import (
	"errors"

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
