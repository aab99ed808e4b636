package check

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Problem states a model. Rates are smooth wherever their denominators do not vanish, and solutions and equilibria
// are sought only there.
type Problem struct {
	Ring       *poly.Ring
	State      []int // the variable of each compartment
	Starred    []int // and of its value at an equilibrium
	X          int   // a variable that occurs nowhere, for characteristic polynomials
	Rates      []poly.Frac
	Admissible []Fact // on the parameters
	Totals     []Total
	Atoms      []Atom
	Corners    []Corner
	Opaque     []int // the parameters on which some variable depends in a way that the facts do not say

	Infected []int         // nil if there is no valid split
	DFE      []poly.Frac   // where R0 is taken; nil if it has no formula
	Declared bool          // the model names that state
	F        [][]poly.Frac // new infections, linearised there
}

// Total is a conserved sum.
type Total struct {
	Weights    []poly.Frac // constants
	Value      poly.Frac
	Eliminated int
}

// Atom is a variable that stands for a smooth function of the state, such as exp(-m*I).
type Atom struct {
	Var      int
	Gradient []poly.Frac
	AtDFE    poly.Frac
	Facts    []Fact // true on the orthant
}

// Face is a set of compartments: those that are not empty.
type Face uint64

// MaxCompartments is the size of the largest problem.
const MaxCompartments = 63

// Has reports whether compartment i is in f.
func (f Face) Has(i int) bool { return f>>i&1 == 1 }

// FaceOf is the set of some compartments.
func FaceOf(compartments ...int) (f Face) {
	for _, i := range compartments {
		f |= 1 << i
	}
	return f
}

// Whole is the set of all compartments.
func (p *Problem) Whole() Face { return 1<<len(p.State) - 1 }

// Int is the constant n.
func (p *Problem) Int(n int64) poly.Frac { return p.Ring.Int(n).Frac() }

// Var is the variable v.
func (p *Problem) Var(v int) poly.Frac { return p.Ring.Var(v).Frac() }

// Vector lists the compartments as fractions.
func (p *Problem) Vector() (x []poly.Frac) {
	for _, v := range p.State {
		x = append(x, p.Var(v))
	}
	return x
}

// Sum adds some compartments.
func (p *Problem) Sum(members []int) poly.Frac {
	sum := p.Int(0)
	for _, i := range members {
		sum = sum.Add(p.Var(p.State[i]))
	}
	return sum
}

// Dot is the scalar product.
func (p *Problem) Dot(a, b []poly.Frac) poly.Frac {
	sum := p.Int(0)
	for i := range max(len(a), len(b)) {
		sum = sum.Add(a[i].Mul(b[i]))
	}
	return sum
}

// Diff is the derivative of f with respect to compartment i.
func (p *Problem) Diff(f poly.Frac, i int) poly.Frac {
	require(!p.Cornered(f), "a corner has no derivative")
	slope := p.Int(0)
	if f.Has(p.State[i]) {
		slope = f.Diff(p.State[i])
	}
	for _, a := range p.Atoms {
		slope = slope.Add(f.Diff(a.Var).Mul(a.Gradient[i]))
	}
	return slope
}

// Along is the derivative of f in a direction; along Rates, that is its time derivative.
func (p *Problem) Along(f poly.Frac, direction []poly.Frac) poly.Frac {
	sum := p.Int(0)
	for i, d := range direction {
		sum = sum.Add(p.Diff(f, i).Mul(d))
	}
	return sum
}

// Moves reports whether f depends on the state.
func (p *Problem) Moves(f poly.Frac) bool {
	return slices.ContainsFunc(p.State, f.Has) || slices.ContainsFunc(p.Atoms, func(a Atom) bool { return f.Has(a.Var) }) || p.Cornered(f)
}

// Denominators lists the irreducible factors of the rates' denominators that depend on the state.
func (p *Problem) Denominators() (list []poly.Poly) {
	for _, rate := range p.Rates {
		_, factors := rate.Den().Factor()
		for _, f := range factors {
			if p.Moves(f.P.Frac()) && !slices.ContainsFunc(list, f.P.Equal) {
				list = append(list, f.P)
			}
		}
	}
	return list
}

// Outside sets the compartments that are not in f to zero.
func (p *Problem) Outside(f Face) map[int]poly.Frac {
	values := map[int]poly.Frac{}
	for i, v := range p.State {
		if !f.Has(i) {
			values[v] = p.Int(0)
		}
	}
	return values
}

// At gives the state its values at an equilibrium with support f; the empty Face stands for the DFE.
func (p *Problem) At(f Face) map[int]poly.Frac {
	values := p.Outside(f)
	for i, v := range p.State {
		if f == 0 {
			values[v] = p.DFE[i]
		} else if f.Has(i) {
			values[v] = p.Var(p.Starred[i])
		}
	}
	for _, a := range p.Atoms {
		if f == 0 {
			values[a.Var] = a.AtDFE
		}
	}
	return values
}

// Kept lists the compartments that no conserved total replaces.
func (p *Problem) Kept() (kept []int) {
	for i := range p.State {
		if !slices.ContainsFunc(p.Totals, func(t Total) bool { return t.Eliminated == i }) {
			kept = append(kept, i)
		}
	}
	return kept
}

// Jacobian is the part, in some of the Kept compartments, of the Jacobian at f with the conserved totals held fixed.
// It is nil if a rate is undefined there.
func (p *Problem) Jacobian(f Face, part []int) [][]poly.Frac {
	at, matrix := p.At(f), make([][]poly.Frac, len(part))
	for row, i := range part {
		rate := p.Rates[i]
		if f == 0 {
			rate = p.NearDFE(rate)
		} else if p.Cornered(rate) {
			return nil
		}
		for _, j := range part {
			entry := p.Diff(rate, j)
			for _, t := range p.Totals {
				entry = entry.Sub(p.Diff(rate, t.Eliminated).Mul(t.Weights[j].Div(t.Weights[t.Eliminated])))
			}
			entry, ok := entry.Subs(at)
			if !ok {
				return nil
			}
			matrix[row] = append(matrix[row], entry)
		}
	}
	return matrix
}

// Rational reports whether the rates are quotients of polynomials in the state.
func (p *Problem) Rational() bool { return len(p.Atoms) == 0 && p.Smooth() }
