// Package branch follows a model's equilibria, cycles and periodic solutions as one parameter varies, and finds
// the points at which they change. In two parameters it follows those points, and names the regions between them.
package branch

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// Diagram is what was found over a range. All of it is computed in floating point, none of it proved.
type Diagram struct {
	Model     *dsl.Model
	Varied    *dsl.Expr // a parameter, or a compartment whose initial value varies
	Low, High float64
	Least     float64 // the lowest value used: Low, or a tiny number in place of 0
	Infected  []int
	Branches  []Branch
	Points    []Point   // in order of value
	Cycles    [][]Cycle // each an unbroken family of stable cycles
	// UnstableCycles are the other families, and CyclePoints the places where any family changes or ends.
	UnstableCycles [][]Cycle
	CyclePoints    []CyclePoint
	Starts         int  // at how many values the equilibria were solved for
	Complete       bool // at each of them no other equilibrium can exist
	Warnings       []prose.Note
}

// Branch is a curve of non-negative equilibria with the same empty compartments.
type Branch struct {
	Kind    symbolic.Kind
	Present []int // the compartments that are not empty
	Samples []Sample
}

// Sample is an equilibrium on a branch.
type Sample struct {
	Value     float64
	State     []float64
	Stability numeric.Stability // of the stretch from here to the next sample
}

// Type classifies a special point.
type Type string

// The types of special point.
const (
	Transcritical Type = "transcritical"
	Fold          Type = "fold"
	Hopf          Type = "hopf"
	Pitchfork     Type = "pitchfork"
	NonSmooth     Type = "non-smooth" // stability changes where a rate has a corner

	PeriodDoubling Type = "period-doubling"  // a multiplier of a periodic solution passes -1
	Torus          Type = "torus"            // a complex pair of them leaves the unit circle
	Homoclinic     Type = "homoclinic"       // cycles end in a loop through a saddle
	SaddleNodeLoop Type = "saddle-node-loop" // they end where a fold of equilibria appears on them
)

// Direction says what is born at a special point.
type Direction string

// The directions.
const (
	Forward       Direction = "forward"       // the new equilibria lie where the old one has lost stability
	Backward      Direction = "backward"      // they lie on the other side
	Supercritical Direction = "supercritical" // the small cycles attract, within the centre manifold
	Subcritical   Direction = "subcritical"   // they repel
	Degenerate    Direction = "degenerate"    // the first Lyapunov coefficient cannot be told from zero
)

// Point is a bifurcation.
type Point struct {
	Type      Type
	Value     float64
	State     []float64
	Kind      symbolic.Kind
	R0        float64   // NaN if there is none
	Direction Direction // empty for a fold, and where it is not known
	Period    float64   // at a Hopf point, of the cycles that are born
	Lyapunov  float64   // at a Hopf point, the first Lyapunov coefficient for an eigenvector of length 1
}

// Cycle is a periodic solution.
type Cycle struct {
	Value, Period float64
	Low, High     []float64 // each compartment's extent
}

// CyclePoint is a bifurcation of cycles. Where they end in a loop, Cycle is the last that was computed.
type CyclePoint struct {
	Type Type
	Cycle
	Through []float64 // the equilibrium on such a loop
}
