package dsl

import "math/big"

// Outside is the far end of a flow that enters or leaves the population.
const Outside = -1

// Declaration is what every declared name has.
type Declaration struct {
	Name        string // in ASCII where it can be; an element reads "S[child,north]"
	Description string
	Symbol      string // how the author wants it typeset, if not as Name
	Span        Span
}

// Compartment is a state variable.
type Compartment struct {
	Declaration
	Rate        *Expr // its time derivative: its equation, or its flows in less its flows out
	HasEquation bool
	Initial     *Expr // in parameters; never nil
}

// Parameter is a constant of the model.
type Parameter struct {
	Declaration
	Value *Expr // a constant expression; nil if the file gives none
	Range Range

	// What a table of parameters says beside the value. Likely is the range of
	// its estimates, if Likely.Declared; unlike Range, it bounds nothing.
	Unit, Source string
	Likely       Range
}

// Range is the interval in which a parameter is admissible.
// A nil bound is infinite.
type Range struct {
	Low, High             *big.Rat
	LowClosed, HighClosed bool
	Declared              bool // false for the default, (0, inf)
}

// Let is a name for a formula.
type Let struct {
	Declaration
	Expr *Expr // the OpNamed node that every use shares
}

// Flow moves individuals between compartments, or to or from Outside.
type Flow struct {
	From, To int
	Rate     *Expr // the whole flux
	New      bool  // marked as new infections
	Span     Span
}

// Assignment gives a value to a parameter or a compartment.
type Assignment struct {
	Target *Expr // an OpParameter or OpCompartment node
	Value  *Expr
	Span   Span
}

// Scenario is a named set of changes to parameters and initial values.
type Scenario struct {
	Name        string
	Assignments []Assignment
	Span        Span
}

// Event changes parameters or compartments during a simulation. It has one of
// At, Every and When. Every right side sees the values just before it.
type Event struct {
	At          *Expr // a time, in parameters
	Every       *Expr // a period, in parameters; the first firing is one period in
	When        *Expr // a condition; the event fires each time it turns true
	Assignments []Assignment
	Span        Span
}

// ClaimKind is what a claim asserts.
type ClaimKind uint8

// The kinds of claim.
const (
	ClaimComparison ClaimKind = iota
	ClaimStable
	ClaimUnstable
	ClaimGloballyStable
	// ClaimOptimality equates a formula, which may hold Model.Adjoints, with an adjoint's OpRate,
	// an adjoint called at T, a control, or the call of "switching" on a control.
	ClaimOptimality
)

// Claim is a statement about the model that is to be judged.
type Claim struct {
	Kind       ClaimKind
	Scenario   string // after "with"
	At         string // "dfe", "endemic" or empty
	Comparison *Expr  // for ClaimComparison and ClaimOptimality
	When       *Expr  // nil if unconditional
	Text       string // as written
	Span       Span
}
