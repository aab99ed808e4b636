package numeric

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// Analysis is all that is known of a model: formulas for all parameters, and
// numbers at the model's own. A part that has no answer is nil, and Warnings
// say why.
type Analysis struct {
	Model           *dsl.Model
	Equations       []*dsl.Expr   // the right sides, as a paper writes them
	Jacobian        [][]*dsl.Expr // nil for a model too large to write out
	Conserved       []symbolic.Conservation
	Split           *symbolic.Split
	Implicit        []*dsl.Expr // names for the susceptibles that are no compartments, such as N - I - V
	NextGeneration  *symbolic.NextGeneration
	Forms           []Form           // the equilibria in general, whether or not they exist at these numbers
	FormsComplete   bool             // for generic parameters there are no others
	PeriodicFormula *PeriodicFormula // nil unless the model has a period line and one infected compartment
	Numbers
}

// Form is an equilibrium in general, with the Jacobian there.
type Form struct {
	symbolic.ClosedForm
	Linearization *symbolic.Linearization
	Invasions     []symbolic.Invasion
	Decisive      bool // wherever it exists, it is stable if every invasion number is below 1
}

// Numbers is the part of an analysis that holds at the model's numbers only.
type Numbers struct {
	Infected []int // empty if none is declared or can be inferred; no Kind then means anything
	// Tallies are compartments on which nothing depends. All results but the equations and
	// their Jacobian are for the model without them; in a state, one is NaN unless it is at rest.
	Tallies    []int
	R0         *Reproduction
	NoR0       error         // why R0 is nil
	Equilibria []Equilibrium // disease-free first, R0's own before all; then endemic, the most infected first
	Complete   bool          // no other non-negative equilibrium can exist
	Searched   bool          // some equilibria were left to a numerical search
	Periodic   *Periodic     // nil without a period line; R0 is then the periodic one, and there are no equilibria
	FrozenAt   *dsl.Expr     // if not nil, all here is about the rates frozen at this time
	Warnings   []prose.Note
}

// Reproduction is the basic reproduction number at given numbers.
type Reproduction struct {
	Value    float64
	Side     int       // the sign of R0 - 1
	Infected []int     // the rows of the next-generation matrix
	State    []float64 // where it is taken
	Dominant []float64 // the dominant eigenvector, summing to 1: who is infected most
}

// Stability is the verdict of the linearization at an equilibrium.
type Stability string

// The verdicts.
const (
	Stable        Stability = "stable"
	Unstable      Stability = "unstable"
	NonHyperbolic Stability = "non-hyperbolic"
	Undetermined  Stability = "" // there is no Jacobian, or it is too large
)

// Equilibrium is a non-negative steady state at given numbers. Conserved
// totals are removed before its spectrum is taken.
type Equilibrium struct {
	Kind           symbolic.Kind
	State          []float64
	Family         bool         // it stands for a continuum of equilibria
	Form           *Form        // the general form that gives it, if there is one
	Eigenvalues    []complex128 // rightmost first; nil for a very large model
	Characteristic []float64    // 1, a1, ..., an; nil for a large model
	Hurwitz        []float64    // the determinants D1, ..., Dn; nil for a large model
	Stability      Stability
	Certified      bool // the verdict was reached in exact or interval arithmetic
	Invasions      []Invasion

	exact *symbolic.SteadyState
}
