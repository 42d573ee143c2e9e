package main

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const directive = "//refit:try"

// constant is a constant of the source code that a directive marks.
type constant struct {
	// name is the package's name, a dot and the constant's name.
	name string
	// value is the constant's literal, which starts at offset in source, the content of the file at path.
	value  string
	path   string
	source []byte
	offset int
	// tries lists the other values to try, as literals of the same kind as value.
	tries []string
	// flags are those of `gtpipe experiment programme` under which the constant matters,
	// or the word budget and then flags of `gtpipe experiment budget`.
	flags []string
}

// onBudget reports whether the constant is tried in `gtpipe experiment budget`.
func (c constant) onBudget() bool { return len(c.flags) > 0 && c.flags[0] == budgetExperiment }

// sourceWith returns the constant's file with another value in place of the present one.
func (c constant) sourceWith(value string) []byte {
	return slices.Concat(c.source[:c.offset], []byte(value), c.source[c.offset+len(c.value):])
}

// findConstants returns the marked constants under a folder, outside tests.
func findConstants(root string) ([]constant, error) {
	var all []constant
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != root && (strings.HasPrefix(name, ".") || name == "testdata" || name == "node_modules") {
			return filepath.SkipDir
		}
		if entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		source, err := os.ReadFile(path)
		if err != nil || !bytes.Contains(source, []byte("refit:")) {
			return err
		}
		found, err := parseConstants(path, source)
		all = append(all, found...)
		return err
	})
	return all, err
}

// parseConstants returns the marked constants of one file. A directive that marks nothing is an error.
func parseConstants(path string, source []byte) ([]constant, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, source, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	specs := constantsByComment(file)
	var all []constant
	for _, group := range file.Comments {
		for _, comment := range group.List {
			words := strings.Fields(comment.Text)
			// A space after the slashes would make the directive a plain comment, which is easily overlooked.
			if !strings.HasPrefix(comment.Text, "//refit:") && !strings.HasPrefix(comment.Text, "// refit:try") {
				continue
			}
			c, literal, err := parseDirective(words, specs[group])
			if err != nil {
				return nil, fmt.Errorf("%s:%d: %w", path, positions.Position(comment.Pos()).Line, err)
			}
			c.name = file.Name.Name + "." + c.name
			c.path, c.source, c.offset = path, source, positions.Position(literal.Pos()).Offset
			all = append(all, c)
		}
	}
	return all, nil
}

// constantsByComment maps the comments above and beside each constant's declaration to that declaration.
func constantsByComment(file *ast.File) map[*ast.CommentGroup]*ast.ValueSpec {
	specs := map[*ast.CommentGroup]*ast.ValueSpec{}
	for node := range ast.Preorder(file) {
		declaration, ok := node.(*ast.GenDecl)
		if !ok || declaration.Tok != token.CONST {
			continue
		}
		for _, s := range declaration.Specs {
			spec := s.(*ast.ValueSpec)
			specs[spec.Doc], specs[spec.Comment] = spec, spec
			if len(declaration.Specs) == 1 {
				specs[declaration.Doc] = spec
			}
		}
	}
	return specs
}

// parseDirective reads the words of a directive on a declaration, which is nil if there is none.
func parseDirective(words []string, spec *ast.ValueSpec) (constant, *ast.BasicLit, error) {
	if words[0] != directive {
		return constant{}, nil, fmt.Errorf("the directive must start with %s", directive)
	}
	if spec == nil || len(spec.Names) != 1 || len(spec.Values) != 1 {
		return constant{}, nil, errors.New("the directive must stand above or beside the declaration of one constant")
	}
	literal, ok := spec.Values[0].(*ast.BasicLit)
	if !ok || literal.Kind != token.INT && literal.Kind != token.FLOAT {
		return constant{}, nil, fmt.Errorf("%s must be a plain number, such as 0.3", spec.Names[0])
	}
	c := constant{name: spec.Names[0].Name, value: literal.Value, flags: words[1:]}
	for len(c.flags) > 0 && !strings.HasPrefix(c.flags[0], "--") && !c.onBudget() {
		try, err := literalOfKind(c.flags[0], literal.Kind)
		if err != nil {
			return constant{}, nil, err
		}
		c.tries, c.flags = append(c.tries, try), c.flags[1:]
	}
	if len(c.tries) == 0 {
		return constant{}, nil, fmt.Errorf("give the values to try, as in %s 0.2 0.5", directive)
	}
	return c, literal, nil
}

// literalOfKind writes a number as an integer or a floating-point literal. The kind must
// stay the same, since 3 in place of 3.0 would turn a division into an integer division.
func literalOfKind(text string, kind token.Token) (string, error) {
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return "", fmt.Errorf("%q is neither a number nor a flag, nor the word %s", text, budgetExperiment)
	case kind == token.INT && strings.ContainsAny(text, ".eE"):
		return "", fmt.Errorf("the constant is an integer, and %s is not; write the constant with a decimal point", text)
	case kind == token.FLOAT && !strings.ContainsAny(text, ".eE"):
		return text + ".0", nil
	}
	return text, nil
}
