package symbolic

import (
	"math/big"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// Conservation is a weighted sum of compartments that never changes.
type Conservation struct {
	Weights    []*big.Rat // one a compartment
	Sum        *dsl.Expr  // in compartments
	Value      *dsl.Expr  // a name for the initial total
	Eliminated int        // the compartment that it replaces when stability is judged
}

// Split divides the equations of the infected compartments into new infections
// and transitions, after van den Driessche and Watmough (2002).
type Split struct {
	Infected         []int
	NewInfections    []*dsl.Expr // one an infected compartment
	Transitions      []*dsl.Expr // new infections less the whole rate
	InfectedInferred bool        // the file has no infected line
	MarksInferred    bool        // the file marks no new infections
	Alone            bool        // the susceptibles are a constant, so new infections are gains that nobody loses
}

// NextGeneration is the derivation of R0. A field is nil where it has no
// formula, and Notes then say why.
type NextGeneration struct {
	// State is where R0 is taken: one name such as S0, or one number, a
	// compartment. Where it is nil, the other fields hold compartments.
	State             []*dsl.Expr
	Conditions        []*dsl.Expr   // State is the right one, and the method applies, only where these hold
	F, V, VInverse, K [][]*dsl.Expr // K is F V^-1; rows and columns are Split.Infected
	R0                *dsl.Expr     // a name for the formula
	Routes            []Route       // where R0 is a sum or a maximum
	Polynomial        *dsl.Expr     // without R0: the polynomial in the symbol x whose largest root it is
	Hypotheses        bool          // those of the method were shown for all admissible parameters that meet Provisos
	Provisos          []*dsl.Expr   // those of Conditions that the hypotheses need
	Notes             []prose.Note  // first on the hypotheses, then on the state and the form of K
}

// Route is one part of R0.
type Route struct {
	Through []int     // the compartments that transmit
	Formula *dsl.Expr // a name for the part
}

// Kind classifies an equilibrium.
type Kind string

// The kinds of equilibrium.
const (
	DiseaseFree Kind = "disease-free"
	Endemic     Kind = "endemic"    // some infected compartment is above zero
	Extinction  Kind = "extinction" // all is zero, in a model whose uninfected all have compartments
)

// ClosedForm is an equilibrium as a function of the parameters.
type ClosedForm struct {
	Kind Kind
	Zero []int // the compartments that are empty
	// State has a name such as S* for each compartment that is not empty, and
	// later names may use earlier ones. It is nil if it takes more than a
	// quadratic, and the form then stands for every root of Reduction.
	State      []*dsl.Expr
	Reduction  *Reduction  // nil if the state is rational in the parameters
	Conditions []*dsl.Expr // it exists where all of these hold
	Family     bool        // it stands for a continuum
	Fold       *Fold       // where it meets the form before it, if that has a formula

	place *place
}

// Reduction gives equilibria by the roots of one polynomial.
type Reduction struct {
	Unknown      *dsl.Expr   // a symbol, such as I* or the force of infection
	Meaning      *dsl.Expr   // the unknown, in compartments
	Coefficients []*dsl.Expr // highest power first, in parameters
	State        []*dsl.Expr // each compartment, in parameters and the unknown
}

// Linearization is the Jacobian at an equilibrium, with conserved totals
// removed, and its characteristic polynomial as a product over blocks.
type Linearization struct {
	Compartments []int // the rows and columns
	Jacobian     [][]*dsl.Expr
	Blocks       []Block
}

// Block is one factor of a characteristic polynomial.
type Block struct {
	Compartments []int
	Eigenvalue   *dsl.Expr   // if the factor is linear
	Coefficients []*dsl.Expr // else names for a1, ..., an in x^n + a1 x^(n-1) + ... + an; nil past the budget
	Conditions   []*dsl.Expr // Routh-Hurwitz: all roots lie to the left exactly when all hold
}
