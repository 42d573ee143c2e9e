package main

import (
	"encoding/json"
	"io"

	"github.com/gtpipe/gtpipe/input"
)

// dayFlag is a flag that holds a date.
type dayFlag input.Day

func (d *dayFlag) Set(s string) error { return (*input.Day)(d).UnmarshalText([]byte(s)) }
func (d *dayFlag) String() string     { return input.Day(*d).Cell() }
func (d *dayFlag) Type() string       { return "YYYY-MM-DD" }

// printJSON writes a report for --json.
func printJSON[T any](w io.Writer, report T) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	return enc.Encode(report)
}
