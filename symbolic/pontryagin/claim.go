package pontryagin

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// Judge compares a claim of the kind dsl.ClaimOptimality with the system. It holds if the two sides are
// the same in exact algebra, and fails if they differ at some point. Unless it holds, right is what is true.
func (s *System) Judge(claim dsl.Claim) (status Status, grounds []prose.Note, right *dsl.Expr) {
	w, subject, claimed := s.algebra, claim.Comparison.Args[0], claim.Comparison.Args[1]
	own, whole := s.meaning(subject)
	if own == nil {
		return NotShown, []prose.Note{prose.New("control.claim.noFormula")}, nil
	}
	right = dsl.Node(dsl.OpEqual, subject, whole)
	if subject.Op == dsl.OpParameter {
		// Bounds are compared apart from what they clip, since min and max nest in either order.
		core, low, high := unclipped(claimed)
		wanted, ownLow, ownHigh := unclipped(whole)
		if low == nil && high == nil {
			grounds = []prose.Note{prose.New("control.claim.unclipped")}
		} else if !w.sameBound(low, ownLow) || !w.sameBound(high, ownHigh) {
			return Fails, []prose.Note{prose.New("control.claim.bounds")}, right
		}
		claimed, own = core, wanted
	}
	switch gap := dsl.Sub(claimed, own); {
	case w.isZero(gap):
		return Holds, append([]prose.Note{prose.New("control.claim.same")}, grounds...), nil
	case !s.differ(claimed, own):
		return NotShown, []prose.Note{prose.New("control.claim.agrees")}, right
	case w.isZero(dsl.Add(claimed, own)):
		return Fails, []prose.Note{prose.New("control.claim.sign")}, right
	default:
		return Fails, []prose.Note{prose.New("control.claim.differs").Showing(s.byAdjoints(gap))}, right
	}
}

// meaning is the formula for a claim's subject: without a control's bounds, and with them.
func (s *System) meaning(subject *dsl.Expr) (bare, whole *dsl.Expr) {
	for i, adjoint := range s.Adjoints {
		if subject.Op == dsl.OpRate && subject.Args[0].Name == adjoint.Name {
			return s.Rates[i], s.Rates[i]
		} else if subject.Op == dsl.OpCall && subject.Name == adjoint.Name {
			return s.Terminal[i], s.Terminal[i]
		}
	}
	for _, law := range s.Laws {
		if subject.Op == dsl.OpParameter && subject.Index == law.Target.Index {
			return law.Stationary, law.Formula
		} else if subject.Op == dsl.OpCall && subject.Args[0].Name == law.Target.Name {
			return law.Slope, law.Slope
		}
	}
	return nil, nil
}

// unclipped takes min(high, max(low, core)) apart, in any order.
func unclipped(e *dsl.Expr) (core, low, high *dsl.Expr) {
	for e.Op == dsl.OpCall && len(e.Args) == 2 && (e.Name == "min" && high == nil || e.Name == "max" && low == nil) {
		inner, bound := e.Args[0], e.Args[1]
		if bound.Contains(dsl.OpSymbol) {
			inner, bound = bound, inner
		}
		if e.Name == "min" {
			high = bound
		} else {
			low = bound
		}
		e = inner
	}
	return e, low, high
}

// sameBound lets a number stand for a parameter with that value.
func (w *workshop) sameBound(a, b *dsl.Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	at := dsl.Point{Parameters: w.model.Values()}
	return w.isZero(dsl.Sub(a, b)) || a.Eval(at) == b.Eval(at)
}

// differ looks for a point at which two formulas are apart by more than rounding.
func (s *System) differ(a, b *dsl.Expr) bool {
	const samples = 20
	m, random := s.algebra.model, rand.New(rand.NewPCG(1, 1))
	for range samples {
		at := dsl.Point{Parameters: symbolic.Typical(m), Time: 100 * random.Float64(), Symbols: map[string]float64{}}
		for i, p := range m.Parameters {
			if moved := at.Parameters[i] * (0.5 + random.Float64()); p.Range.Admits(moved) {
				at.Parameters[i] = moved
			}
		}
		size := math.Pow(10, 4*random.Float64()-1)
		for range m.Compartments {
			at.State = append(at.State, size*(0.1+random.Float64()))
		}
		for _, symbol := range slices.Concat(s.Adjoints, s.Multipliers) {
			at.Symbols[symbol.Name] = random.NormFloat64()
		}
		// Rounding goes with the largest term of any sum, which may have cancelled.
		eval, gap, largest := at.Evaluator(), dsl.Node(dsl.OpSub, a, b), 0.0
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpAdd || e.Op == dsl.OpSub {
				largest = max(largest, math.Abs(eval(e.Args[0])), math.Abs(eval(e.Args[1])))
			}
		}, gap)
		if math.Abs(eval(gap)) > 1e-10*largest {
			return true
		}
	}
	return false
}

// byAdjoints writes a formula with the terms of each adjoint collected, if it is linear in them.
func (s *System) byAdjoints(e *dsl.Expr) *dsl.Expr {
	only := func(name string) *dsl.Expr {
		return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
			if node.Op == dsl.OpSymbol && node.Name == name {
				return dsl.Int(1)
			} else if node.Op == dsl.OpSymbol {
				return dsl.Int(0)
			}
			return node
		})(e)
	}
	terms := []term{{dsl.Int(1), only("")}}
	for _, symbol := range slices.Concat(s.Adjoints, s.Multipliers) {
		terms = append(terms, term{symbol, dsl.Sub(only(symbol.Name), terms[0].formula)})
	}
	if collected := s.algebra.sum(terms, 1); s.algebra.isZero(dsl.Sub(collected, e)) {
		return collected
	}
	return s.algebra.tidy(e)
}
