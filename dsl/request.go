package dsl

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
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

// RequireValues is nil, or a ValueError for a task that names the formulas' parameters whose value is NaN.
func RequireValues(task string, values []float64, formulas ...*Expr) error {
	if !slices.ContainsFunc(values, math.IsNaN) {
		return nil // without a walk, which takes seconds in a large model
	}
	missing := Find(func(e *Expr) bool { return e.Op == OpParameter && math.IsNaN(values[e.Index]) }, formulas...)
	if missing == nil {
		return nil
	}
	names := lists.Map(missing, (*Expr).String)
	slices.Sort(names)
	return ValueError{Task: task, Parameters: slices.Compact(names)}
}
