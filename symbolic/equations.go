package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/calculus"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// unmarker drops new(), and the brackets that this leaves round a sum.
func unmarker() func(*dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		switch {
		case node.Op == dsl.OpNew:
			return node.Args[0]
		case node.Op == dsl.OpAdd && node.Args[1].Precedence() == dsl.BindsSum:
			return algebra.Join(node.Args...)
		}
		return node
	})
}

// Equations are the right sides of the differential equations: as the author
// wrote them, or built from the flows with each compartment's losses collected.
func (s *System) Equations() []*dsl.Expr {
	equations := s.model.Rates()
	if !s.isWrittenOut() {
		return equations
	}
	gains, losses := make([][]*dsl.Expr, len(equations)), make([][]*dsl.Expr, len(equations))
	perHead := make([][]*dsl.Expr, len(equations))
	for _, flow := range s.model.Flows {
		if flow.To != dsl.Outside {
			gains[flow.To] = append(gains[flow.To], flow.Rate)
		}
		if flow.From == dsl.Outside {
			continue
		}
		if rate := ratePerHead(flow.Rate, flow.From); rate != nil {
			perHead[flow.From] = append(perHead[flow.From], rate)
		} else {
			losses[flow.From] = append(losses[flow.From], dsl.Neg(flow.Rate))
		}
	}
	for i, c := range s.model.Compartments {
		if !c.HasEquation {
			leaving := dsl.Neg(dsl.Mul(s.collected(perHead[i]), s.model.Compartment(i)))
			equations[i] = algebra.Join(slices.Concat(gains[i], losses[i], []*dsl.Expr{leaving})...)
		}
		equations[i] = unmarker()(equations[i])
	}
	return equations
}

// collected adds rates, so that p*k + (1 - p)*k becomes k.
func (s *System) collected(rates []*dsl.Expr) *dsl.Expr {
	if len(rates) < 2 {
		return algebra.Join(rates...)
	}
	if g, err := s.general(); err == nil {
		return g.tidySum(algebra.Join(rates...))
	}
	return algebra.Join(rates...)
}

// ratePerHead is k if the flux is k*X with k free of compartments, and else nil.
func ratePerHead(flux *dsl.Expr, c int) *dsl.Expr {
	if flux.Op == dsl.OpCompartment && flux.Index == c {
		return dsl.Int(1)
	}
	if flux.Op != dsl.OpMul && flux.Op != dsl.OpDiv {
		return nil
	}
	left, right := flux.Args[0], flux.Args[1]
	if rate := ratePerHead(left, c); rate != nil && !right.Contains(dsl.OpCompartment) {
		if flux.Op == dsl.OpDiv {
			return dsl.Div(rate, right)
		}
		return dsl.Mul(rate, right)
	}
	if rate := ratePerHead(right, c); rate != nil && flux.Op == dsl.OpMul && !left.Contains(dsl.OpCompartment) {
		return dsl.Mul(left, rate)
	}
	return nil
}

// transitions is gain - rate, with the terms that they share cancelled.
func (s *System) transitions(gain, rate *dsl.Expr) *dsl.Expr {
	if !s.isWrittenOut() {
		return dsl.Sub(gain, rate)
	}
	unmatched := gain.Summands()
	var losses, gains []*dsl.Expr
	for _, part := range rate.Summands() {
		text := part.String()
		switch i := slices.IndexFunc(unmatched, func(e *dsl.Expr) bool { return e.String() == text }); {
		case i >= 0:
			unmatched = slices.Delete(unmatched, i, i+1)
		case part.Op == dsl.OpNeg:
			losses = append(losses, dsl.Neg(part))
		default:
			gains = append(gains, dsl.Neg(part))
		}
	}
	difference := dsl.Add(slices.Concat(losses, gains, unmatched)...)
	if len(unmatched) > 0 && !gain.IsInt(0) {
		return s.Simplify(difference)
	}
	return difference
}

// Jacobian differentiates the equations by the compartments. Conserved totals
// are not removed. It is nil for a model too large to write it out.
func (s *System) Jacobian() [][]*dsl.Expr {
	n := len(s.model.Compartments)
	if !s.isWrittenOut() {
		return nil
	}
	equations := s.Equations()
	rows := calculus.Gradients(equations, dsl.OpCompartment)
	inlined := dsl.Opening(func(e *dsl.Expr) bool { return e.Op == dsl.OpNamed && e.Name[len(e.Name)-1:] == calculus.Prime })
	jacobian := make([][]*dsl.Expr, n)
	for i, row := range rows {
		jacobian[i] = slices.Repeat([]*dsl.Expr{dsl.Int(0)}, n)
		for _, partial := range row {
			jacobian[i][partial.Index] = inlined(partial.Value)
		}
	}
	if !s.fitsFormulas() {
		return jacobian
	}
	// A scribe of its own, since this one abbreviates nothing and allows t.
	plain := newScribe(algebra.NewSpace(s.ctx, s.model))
	plain.space.Ring.Try(largeWork, func() {
		plain.learnSums(equations)
		reader := plain.space.NewReader()
		reader.Brackets, reader.StateBrackets = true, true
		if matrix, defined := system.Matrix(plain.space, reader, rows); defined {
			jacobian = system.Map(matrix, plain.write)
		}
	})
	return jacobian
}
