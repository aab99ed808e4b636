package dsl

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

// OptionError is a mistake in the options of a call. Problem puts each option in
// braces, as in "{max-steps} must be positive", so that a front end can give it its own name.
type OptionError struct{ Problem string }

// OptionErrorf formats an OptionError.
func OptionErrorf(format string, args ...any) error { return OptionError{fmt.Sprintf(format, args...)} }

var optionName = regexp.MustCompile(`\{([a-z][a-z-]*)\}`)

// Worded is the problem with a prefix, such as "--", before each option.
func (e OptionError) Worded(prefix string) string {
	return optionName.ReplaceAllString(e.Problem, prefix+"$1")
}

func (e OptionError) Error() string { return e.Worded("the option ") }

// ValueError says that a task, such as "a simulation", needs parameters that have no value.
type ValueError struct {
	Task       string
	Parameters []string
}

func (e ValueError) Error() string {
	return e.Task + " needs a value for " + strings.Join(e.Parameters, ", ")
}

// Unvalued names the parameters in the formulas that are NaN among the values, each once, as they are met.
func Unvalued(values []float64, formulas ...*Expr) (names []string) {
	seen := map[int]bool{}
	Walk(func(e *Expr) {
		if e.Op == OpParameter && math.IsNaN(values[e.Index]) && !seen[e.Index] {
			seen[e.Index] = true
			names = append(names, e.Name)
		}
	}, formulas...)
	return names
}
