package input

import "fmt"

// Kind says which of a study's tables some rows belong to.
type Kind uint8

// The kinds of table. Truth is for scoring only and never enters a log.
const (
	People Kind = iota + 1
	Contacts
	Pools
	Results
	Status
	Truth
	Samples
)

var kindNames = [...]string{People: "people", Contacts: "contacts", Pools: "pools", Results: "results", Status: "status", Truth: "truth", Samples: "samples"}

// Kinds returns the kinds that a cohort takes in, each after those it refers to.
func Kinds() []Kind { return []Kind{People, Samples, Contacts, Pools, Results, Status} }

// ParseKind returns the one of Kinds that has the given name.
func ParseKind(name string) (Kind, error) {
	for _, k := range Kinds() {
		if k.String() == name {
			return k, nil
		}
	}
	return 0, fmt.Errorf("%q is not a kind of input; use people, contacts, pools, results, status or samples", name)
}

// String gives the name used in files, commands and routes.
func (k Kind) String() string {
	if k < People || k > Samples {
		return fmt.Sprintf("kind(%d)", k)
	}
	return kindNames[k]
}

// MarshalText implements encoding.TextMarshaler.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }
