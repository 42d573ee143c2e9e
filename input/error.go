package input

import "fmt"

// Error is a fault in what a user supplied, as opposed to a failure of gtpipe
// or of the machine. Its text may hold person ids.
type Error struct {
	// File is the name of the source, and Line counts from 1. Either may be
	// empty when the fault has no such place.
	File  string
	Line  int
	Cause string
	// OverLimit marks input that is refused for its size alone.
	OverLimit bool
	// Code is set for the faults that a program may want to tell from the rest.
	Code ErrorCode
}

// ErrorCode names a kind of fault. The wording of a Cause may change, but a code does not.
type ErrorCode string

// The faults that have a code.
const (
	// MissingColumn says that a file's header lacks a column that its kind of table needs.
	MissingColumn ErrorCode = "missing-column"
	// MissingDate says that rows need a date, and neither the file nor the sender gives one.
	MissingDate ErrorCode = "missing-date"
	// RanBeforeSamples says that an export is of a run which took place before its samples were taken.
	RanBeforeSamples ErrorCode = "ran-before-samples"
	// UnaccountedFor says that a cohort with strict files has not been told what a column, row or sheet is.
	UnaccountedFor ErrorCode = "unaccounted-for"
	// UndatedBesideDated says that a log would hold both an undated round and dated rounds.
	UndatedBesideDated ErrorCode = "undated-beside-dated"
	// UnseenChange says that a write would overwrite a later write, which its sender has not seen.
	UnseenChange ErrorCode = "conflict"
)

// WithCode sets the error's code, and returns the error.
func (e *Error) WithCode(code ErrorCode) *Error {
	e.Code = code
	return e
}

// Errorf returns an Error at a place, with the cause formatted as by fmt.Sprintf.
func Errorf(file string, line int, format string, args ...any) *Error {
	return &Error{File: file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// Error gives "file:line: cause", leaving out what is unknown.
func (e *Error) Error() string {
	switch {
	case e.File != "" && e.Line > 0:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
	case e.File != "":
		return e.File + ": " + e.Cause
	case e.Line > 0:
		return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
	}
	return e.Cause
}
