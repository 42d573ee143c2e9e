package reading

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
)

// scope is how long, and for which files, an option holds.
type scope uint8

const (
	// ofKind is a habit of the files of one kind.
	ofKind scope = iota
	// ofAssay holds for pools and individual tests alike.
	ofAssay
	// ofFile is never kept as a convention.
	ofFile
)

// Set sets one option of OptionList from text. A value such as "results:Sheet2"
// is for files of that kind alone. Options that hold several values add to
// them. A copy of o made earlier is not affected.
func (o *Options) Set(name, value string) error {
	option, err := find(name)
	if err != nil {
		return err
	}
	said, target := input.Convention{Option: name, Value: strings.TrimSpace(value)}, o
	if prefix, rest, cut := strings.Cut(said.Value, ":"); cut && name != "ct-cutoff" {
		if kind, err := input.ParseKind(prefix); err == nil {
			said.Kind, said.Value, target = kind, strings.TrimSpace(rest), &Options{}
		}
	}
	if err := option.set(target, said.Value); err != nil {
		return err
	}
	o.said = append(slices.Clip(o.said), said)
	return nil
}

func find(name string) (Option, error) {
	var names []string
	for _, option := range OptionList() {
		if option.Name == name {
			return option, nil
		}
		names = append(names, option.Name)
	}
	return Option{}, fmt.Errorf("there is no option %q; use %s", name, strings.Join(names, ", "))
}

// topic is what a convention is about. A new convention replaces those on its topic.
// Each field, each text with a meaning, and each thing that is declared harmless is a topic of its own,
// so that one answer does not undo another.
func topic(c input.Convention) string {
	switch c.Option {
	case "column":
		ours, _, _ := strings.Cut(c.Value, "=")
		return "column " + fold(ours)
	case "value":
		cell, _ := cutMeaning(c.Value)
		return "value " + cell
	case "ignore-column", "ignore-row", "ignore-sheet", "group":
		return c.Option + " " + fold(c.Value)
	}
	return c.Option
}

// For returns the options for a file of one kind. On each topic, what was set
// outranks the conventions, and what is for the kind outranks what is for all.
func (o Options) For(kind input.Kind) (Options, error) {
	if o.Conventions == nil && !slices.ContainsFunc(o.said, func(c input.Convention) bool { return c.Kind != 0 }) {
		return o, nil
	}
	// These are what callers set without Set.
	out := Options{
		Date: o.Date, SampleDate: o.SampleDate, CtCutoff: o.CtCutoff, OnlyPresent: o.OnlyPresent, PresentOn: o.PresentOn,
		Shared: o.Shared, MaxBytes: o.MaxBytes, Known: o.Known, Strict: o.Strict, WithOutline: o.WithOutline,
	}
	settled := map[string]int{}
	for layer := range 4 {
		list, scoped := [][]input.Convention{o.said, o.Conventions}[layer/2], layer%2 == 0
		for _, c := range list {
			at, seen := settled[topic(c)]
			if seen && at != layer || scoped && c.Kind != kind || !scoped && (c.Kind != 0 || c.Option == "date") {
				continue
			}
			settled[topic(c)] = layer
			option, err := find(c.Option)
			if err == nil {
				err = option.set(&out, c.Value)
			}
			if err != nil {
				return out, input.Errorf("", 0, "the cohort's convention %s: %v", c, err)
			}
			if layer >= 2 {
				out.conventional = append(out.conventional, c)
			}
		}
	}
	return out, nil
}

// ByConvention says whether an option, or "column NAME", comes from the
// cohort's conventions. A file need not have what those name.
func (o *Options) ByConvention(name string) bool {
	return slices.ContainsFunc(o.conventional, func(c input.Convention) bool { return topic(c) == name })
}

// Remember returns the conventions with what was set laid over them. Unless
// kind is 0, habits of a file are kept for files of that kind alone.
func (o *Options) Remember(kind input.Kind) []input.Convention {
	var added []input.Convention
	for _, c := range o.said {
		option, _ := find(c.Option)
		if option.scope == ofKind {
			c.Kind = cmp.Or(c.Kind, kind)
		}
		if option.scope != ofFile && !slices.Contains(added, c) {
			added = append(added, c)
		}
	}
	kept := slices.DeleteFunc(slices.Clone(o.Conventions), func(old input.Convention) bool {
		return slices.ContainsFunc(added, func(c input.Convention) bool { return topic(c) == topic(old) && (c.Kind == old.Kind || c.Kind == 0) })
	})
	all := append(append([]input.Convention{}, kept...), added...)
	slices.SortStableFunc(all, func(a, b input.Convention) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(topic(a), topic(b)))
	})
	return all
}

// Forget returns conventions without those of an option, which may be written
// KIND:OPTION, or "all".
func Forget(conventions []input.Convention, name string) ([]input.Convention, error) {
	left := slices.DeleteFunc(append([]input.Convention{}, conventions...), func(c input.Convention) bool {
		return name == "all" || name == c.Option || name == c.Kind.String()+":"+c.Option
	})
	if len(left) == len(conventions) && name != "all" {
		return nil, fmt.Errorf("there is no convention for %q", name)
	}
	return left, nil
}

// CanBeConvention says whether an option may hold for more than one file.
func (o Option) CanBeConvention() bool { return o.scope != ofFile }

// withoutShapes drops the conventions that name columns or the shape of a layout.
func (o *Options) withoutShapes() {
	o.Columns = maps.Clone(o.Columns)
	maps.DeleteFunc(o.Columns, func(ours string, _ []string) bool { return o.ByConvention("column " + ours) })
	if o.ByConvention("layout") {
		o.Layout = ""
	}
}
