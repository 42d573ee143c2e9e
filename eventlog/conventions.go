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

// columnOption is the option whose values have the form FIELD=HEADING.
const columnOption = "column"

// columnField returns the FIELD of a column convention, in lower case.
func (x *Convention) columnField() string {
	field, _, _ := strings.Cut(x.GetValue(), "=")
	return strings.ToLower(strings.TrimSpace(field))
}

// declaresNoColumn reports whether the convention is "column FIELD=none", with any case and spacing.
func (x *Convention) declaresNoColumn() bool {
	value := x.GetValue()
	heading := value[strings.LastIndex(value, "=")+1:]
	return x.GetOption() == columnOption && strings.EqualFold(strings.TrimSpace(heading), "none")
}

func (x *Conventions) wrap() isEvent_Body { return &Event_Conventions{x} }
