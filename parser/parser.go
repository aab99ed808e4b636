// Package parser reads models in the .epi language, and formulas about them.
package parser

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/check"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// MaxFileSize is the size in bytes of the largest file that Parse accepts.
const MaxFileSize = diag.MaxFileBytes

// Options change how a model is read. The zero value is what Parse uses.
type Options struct {
	// Open opens a data file, given its path as the model writes it, with
	// forward slashes. If nil, any file is read, relative to the model's folder.
	Open func(path string) (io.ReadCloser, error)

	// Keep holds texts, such as "C[child,elder]=0.2", that name what the caller
	// will change. The zeros of a matrix are left out of the model, with the terms
	// that they multiply, unless they are named here, in a scenario or in an event.
	Keep []string

	// Values names tables of parameters, as a values line does. Their values go
	// before the model's own. Without Open, they are relative to the working folder.
	Values []string
}

// Parse reads a model and reports all its mistakes. The model is nil if there
// are errors, and may come with warnings. The file's name is used in messages
// and to find data files.
func Parse(file string, source []byte) (*dsl.Model, dsl.Diagnostics) {
	return Options{}.Parse(file, source)
}

// Parse is like the function Parse, with options.
func (o Options) Parse(file string, source []byte) (*dsl.Model, dsl.Diagnostics) {
	log := &diag.Log{File: file}
	tree := syntax.Parse(log, source)
	if tree == nil {
		return nil, log.Diagnostics()
	}
	m := o.check(log, tree)
	if log.Errors() > 0 {
		m = nil
	}
	return m, log.Diagnostics()
}

func (o Options) check(log *diag.Log, tree *syntax.File) *dsl.Model {
	var opened []string
	openIn := func(folder string) func(string) (io.ReadCloser, error) {
		return func(path string) (io.ReadCloser, error) {
			path = strings.ReplaceAll(path, `\`, "/")
			if o.Open != nil {
				return o.Open(path)
			}
			if path = filepath.FromSlash(path); !filepath.IsAbs(path) {
				path = filepath.Join(folder, path)
			}
			// Opening a pipe or a device could wait for ever.
			if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
				return nil, errors.New("it is not an ordinary file")
			}
			opened = append(opened, path)
			return os.Open(path)
		}
	}
	m := check.Model(log, tree, check.Options{Keep: o.Keep, Values: o.Values, Open: openIn(filepath.Dir(log.File)), OpenValues: openIn("")})
	if m != nil {
		m.DataFiles = opened
	}
	return m
}

// ReadFile reads the model in a file, dropping any warnings. If the file has
// mistakes, the error is a dsl.Diagnostics.
func ReadFile(path string) (*dsl.Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	source, err := io.ReadAll(io.LimitReader(file, MaxFileSize+1))
	if err != nil {
		return nil, err
	}
	m, diagnostics := Parse(path, source)
	return m, diagnostics.Err()
}

// Expression reads a formula in the names of m. R0, hurwitz(k) and names with a
// dot, such as endemic.I, become OpResult nodes.
func Expression(m *dsl.Model, text string) (*dsl.Expr, error) {
	log := &diag.Log{}
	var e *dsl.Expr
	if s := syntax.ParseBare(log, syntax.BareFormula, text); s != nil {
		e = check.Formula(log, m, s.Nodes[0])
	}
	if err := log.Diagnostics().Err(); err != nil {
		return nil, err
	}
	return e, nil
}

// Formula reads a formula with no model: every name but t and pi is an OpSymbol.
func Formula(text string) (*dsl.Expr, error) { return Expression(nil, text) }

// Assignments reads changes such as "beta=0.3,S=10", for m.With. It refuses a
// value outside its parameter's range.
func Assignments(m *dsl.Model, text string) ([]dsl.Assignment, error) {
	log := &diag.Log{}
	var assignments []dsl.Assignment
	if s := syntax.ParseBare(log, syntax.BareAssignments, text); s != nil {
		assignments = check.Changes(log, m, s.Items)
	}
	if err := log.Diagnostics().Err(); err != nil {
		return nil, err
	}
	return assignments, nil
}
