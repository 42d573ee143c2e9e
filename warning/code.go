package warning

import (
	"maps"
	"slices"
)

// Code names a kind of warning. A released code keeps its meaning.
type Code string

// severities holds every declared code.
var severities = map[Code]Severity{}

// declare gives a code its severity. Every code of this package is made by declare.
func declare(code Code, severity Severity) Code {
	_, taken := severities[code]
	if taken {
		panic("warning: the code " + string(code) + " is declared twice")
	}
	severities[code] = severity
	return code
}

// Severity returns the severity of every warning with the code. A code that this
// release does not know, as in a log from a later release, has the severity Caution.
func (c Code) Severity() Severity {
	severity, known := severities[c]
	if !known {
		return Caution
	}
	return severity
}

// Codes returns every code of this release, in alphabetical order.
func Codes() []Code { return slices.Sorted(maps.Keys(severities)) }
