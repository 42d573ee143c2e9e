package token

import (
	"fmt"
	"slices"
)

// Role is something that a token may do.
type Role string

// The roles. Admin includes all others, Audit includes Read, and Submit includes Lab. Every token may
// Monitor, so one with only that role sees no health data and changes nothing.
const (
	Monitor Role = "monitor"
	Submit  Role = "submit"
	Read    Role = "read"
	Audit   Role = "audit"
	Admin   Role = "admin"
	// Lab may send pools, samples, results and individual tests, and nothing else.
	Lab Role = "lab"
	// Names lets a token that may Read see names and phone numbers too.
	Names Role = "names"
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Role) UnmarshalText(text []byte) error {
	if !slices.Contains([]Role{Monitor, Lab, Submit, Read, Audit, Admin, Names}, Role(text)) {
		return fmt.Errorf("%q is not a role; use lab, submit, read, audit, admin, names or monitor", text)
	}
	*r = Role(text)
	return nil
}

// May reports whether the token has a role, or one that includes it.
func (t Token) May(role Role) bool {
	return role == Monitor || slices.ContainsFunc(t.Roles, func(has Role) bool {
		return has == role || has == Admin || has == Audit && role == Read || has == Submit && role == Lab
	})
}

// Limited reports whether the token is for some cohorts only.
func (t Token) Limited() bool { return t.Cohorts != nil }

// Reaches reports whether the token's roles hold in a cohort.
func (t Token) Reaches(cohort string) bool { return !t.Limited() || slices.Contains(t.Cohorts, cohort) }
