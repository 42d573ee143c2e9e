package riskpools

import "fmt"

// Then is what can follow a round's first pools.
type Then uint8

// What can follow.
const (
	Retests Then = iota
	FollowUp
	Nothing
)

var thenNames = [...]string{Retests: "retests", FollowUp: "follow-up", Nothing: "nothing"}

func (t Then) String() string { return thenNames[t] }

// MarshalText implements encoding.TextMarshaler.
func (t Then) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Set reads a name.
func (t *Then) Set(name string) error {
	for then, known := range thenNames {
		if name == known {
			*t = Then(then)
			return nil
		}
	}
	return fmt.Errorf("%q cannot follow a round; use retests, follow-up or nothing", name)
}

// Type names the values, for a flag's help.
func (*Then) Type() string { return "retests|follow-up|nothing" }
