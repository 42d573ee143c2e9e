package eventlog

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// NewConventions returns the event that declares all of a cohort's conventions.
func NewConventions(actor string, list []input.Convention) *Conventions {
	x := &Conventions{Actor: actor}
	for _, c := range list {
		x.Declared = append(x.Declared, &Convention{Kind: uint32(c.Kind), Option: c.Option, Value: strings.ToValidUTF8(c.Value, "?")})
	}
	return x
}

// List undoes NewConventions.
func (x *Conventions) List() (list []input.Convention) {
	for _, c := range x.GetDeclared() {
		list = append(list, input.Convention{Kind: input.Kind(c.GetKind()), Option: c.GetOption(), Value: c.GetValue()})
	}
	return list
}

func (x *Conventions) wrap() isEvent_Body { return &Event_Conventions{x} }
