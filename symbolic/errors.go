package symbolic

import "errors"

// The kinds of reason for which a result is missing. The errors of this package
// are prose.Notes, which word the reason; errors.Is tells their kind.
var (
	// ErrTooLarge is for a model beyond the size that a method takes.
	ErrTooLarge = errors.New("the model is too large")
	// ErrBudget is for algebra that outran its budget.
	ErrBudget = errors.New("the algebra outran its budget")
	// ErrNoValues is for parameters that lack the numbers that a method needs.
	ErrNoValues = errors.New("a parameter has no value")
)
