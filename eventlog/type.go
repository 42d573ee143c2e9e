package eventlog

import (
	"fmt"

	"github.com/gtpipe/gtpipe/input"
)

// Type says what an event is. Rows have one type for each kind.
// The numbers are part of the format.
type Type uint8

// The types of event.
const (
	TypePeople Type = iota + 1
	TypeContacts
	TypePools
	TypeResults
	TypeStatus
	TypeGenesis
	TypeSettings
	TypeBatch
	TypeRetraction
	TypeClose
	TypeRetry
	TypePrior
	TypeIteration
	TypeState
	TypeDecision
	TypeFailure
	TypeWithdrawal
	TypeConfirmation
	TypeSignature
	TypeSamples
	TypeAction
	TypeConventions
	TypeInvitation
)

var typeNames = [...]string{
	"", "people", "contacts", "pools", "results", "status", "genesis", "settings", "batch", "retraction",
	"close", "retry", "prior", "iteration", "state", "decision", "failure", "withdrawal", "confirmation", "signature",
	"samples", "action", "conventions", "invitation",
}

// TypeOf returns the type of the events that hold rows of a kind.
func TypeOf(kind input.Kind) Type {
	if kind == input.Samples {
		return TypeSamples
	}
	return Type(kind)
}

// Kind undoes TypeOf.
func (t Type) Kind() input.Kind {
	if t == TypeSamples {
		return input.Samples
	}
	return input.Kind(t)
}

// loggedKind reports whether a number is that of a kind that a log can hold.
func loggedKind(kind uint32) bool {
	return kind >= uint32(input.People) && kind <= uint32(input.Status) || kind == uint32(input.Samples)
}

// IsRows reports whether events of the type hold Rows.
func (t Type) IsRows() bool { return t >= TypePeople && t <= TypeStatus || t == TypeSamples }

// isRetractedAlone reports whether a retraction can name an event of the type, which belongs to no batch.
func (t Type) isRetractedAlone() bool { return t == TypeAction || t == TypeInvitation }

// String gives the type's name in lower case.
func (t Type) String() string {
	if t < TypePeople || int(t) >= len(typeNames) {
		return fmt.Sprintf("type(%d)", t)
	}
	return typeNames[t]
}

// MarshalText implements encoding.TextMarshaler.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Type returns the event's type, or 0 if it has no body that this build knows.
func (e *Event) Type() Type {
	switch body := e.GetBody().(type) {
	case *Event_Rows:
		return TypeOf(input.Kind(body.Rows.GetKind()))
	case *Event_Genesis:
		return TypeGenesis
	case *Event_Settings:
		return TypeSettings
	case *Event_Batch:
		return TypeBatch
	case *Event_Retraction:
		return TypeRetraction
	case *Event_Close:
		return TypeClose
	case *Event_Retry:
		return TypeRetry
	case *Event_Prior:
		return TypePrior
	case *Event_Iteration:
		return TypeIteration
	case *Event_State:
		return TypeState
	case *Event_Decision:
		return TypeDecision
	case *Event_Failure:
		return TypeFailure
	case *Event_Withdrawal:
		return TypeWithdrawal
	case *Event_Confirmation:
		return TypeConfirmation
	case *Event_Signature:
		return TypeSignature
	case *Event_Action:
		return TypeAction
	case *Event_Conventions:
		return TypeConventions
	case *Event_Invitation:
		return TypeInvitation
	}
	return 0
}
