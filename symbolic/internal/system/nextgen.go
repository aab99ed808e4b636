package system

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Transmission gives F and V, the derivatives of new infections and of
// transitions by the infected compartments, as the reader sees them.
func (s *System) Transmission(reader *algebra.Reader) (f, v [][]poly.Frac, err error) {
	var transitions []*dsl.Expr
	for k, c := range s.Split.Infected {
		transitions = append(transitions, dsl.Sub(s.Split.New[k], s.trees[c]))
	}
	gains, losses := calculus.Transmission(s.Split.Infected, s.Split.New, transitions)
	f, defined := Matrix(s.Space, reader, gains)
	v, alsoDefined := Matrix(s.Space, reader, losses)
	if !defined || !alsoDefined {
		return nil, nil, prose.New("r0.notSmooth")
	}
	return f, v, nil
}

// Inverse is V^-1. The error says who never leaves the infected compartments.
func (s *System) Inverse(v [][]poly.Frac) ([][]poly.Frac, error) {
	identity := Map(v, func(poly.Frac) poly.Frac { return s.Space.Int(0) })
	for i := range identity {
		identity[i][i] = s.Space.Int(1)
	}
	if inverse, ok := poly.Solve(v, identity); ok {
		return inverse, nil
	}
	var trapped []*dsl.Expr
	for i, c := range s.Split.Infected {
		if v[i][i].IsZero() {
			trapped = append(trapped, s.Model.Compartment(c))
		}
	}
	if trapped == nil {
		for _, c := range s.Split.Infected {
			trapped = append(trapped, s.Model.Compartment(c))
		}
	}
	return nil, prose.New("r0.singular", prose.Math(trapped...))
}

// Hypotheses checks that F >= 0 and that V is a non-singular M-matrix, as van
// den Driessche and Watmough (2002) require. Sign gives 0 where it cannot tell,
// and shown is then false; the error names a hypothesis that does fail.
func (s *System) Hypotheses(f, v, inverse [][]poly.Frac, sign func(poly.Frac) int) (shown bool, err error) {
	shown = true
	for i, to := range s.Split.Infected {
		for j, from := range s.Split.Infected {
			names := []prose.Part{prose.Math(s.Model.Compartment(from)), prose.Math(s.Model.Compartment(to))}
			checks := []struct {
				entry poly.Frac
				flaw  prose.Note
			}{
				{f[i][j], prose.New("r0.negativeF", names...)},
				{v[i][j].Neg(), prose.New("r0.positiveV", names...)},
				{inverse[i][j], prose.New("r0.growsAlone", names[0])},
			}
			if i == j {
				checks = slices.Delete(checks, 1, 2)
			}
			for _, check := range checks {
				if check.entry.IsZero() {
					continue
				}
				own := sign(check.entry)
				if own < 0 {
					return false, check.flaw
				}
				shown = shown && own > 0
			}
		}
	}
	return shown, nil
}

// Product multiplies two square matrices.
func Product(a, b [][]poly.Frac) [][]poly.Frac {
	result := Map(a, func(entry poly.Frac) poly.Frac { return entry.Ring().Int(0).Frac() })
	for i := range a {
		for k, left := range a[i] {
			for j, right := range b[k] {
				if !left.IsZero() && !right.IsZero() {
					result[i][j] = result[i][j].Add(left.Mul(right))
				}
			}
		}
	}
	return result
}

// Splitting is the system with another group of compartments taken as the infected, and the given gains as their new infections.
func (s *System) Splitting(group []int, gains []*dsl.Expr) *System {
	other := *s
	other.Split.Infected, other.Split.New = group, gains
	return &other
}
