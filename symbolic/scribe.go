package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// A formula of more terms than this is not also tried with its brackets opened.
const (
	maxTermsToOpen  = 14
	maxTermsOpened  = 40
	maxTermsRewrite = 400
	cheapRewrite    = 150 // terms of a formula times terms of what goes into it
)

// scribe writes formulas with the model's own sums and names, and with R0.
type scribe struct {
	space      *algebra.Space
	writer     *algebra.Writer
	thresholds []*threshold
	written    map[string]*dsl.Expr
}

func newScribe(space *algebra.Space) *scribe {
	return &scribe{space: space, writer: space.NewWriter(), written: map[string]*dsl.Expr{}}
}

// learnSums offers the writer the names and bracketed sums of parameters in the trees.
func (s *scribe) learnSums(trees []*dsl.Expr) {
	reader := s.space.NewReader()
	offer := func(e *dsl.Expr) {
		if value, defined := reader.Frac(e); defined && s.space.IsRational(value) {
			s.writer.Know(e, value)
		}
	}
	isSum := func(e *dsl.Expr) bool { return e.Op == dsl.OpAdd || e.Op == dsl.OpSub }
	dsl.Walk(func(e *dsl.Expr) {
		switch {
		case e.Op == dsl.OpNamed && !e.Contains(dsl.OpCompartment):
			offer(e)
		case e.Op == dsl.OpMul || e.Op == dsl.OpDiv:
			for _, factor := range e.Args {
				if isSum(factor) && !factor.Contains(dsl.OpCompartment) {
					offer(factor)
				}
			}
		}
	}, trees...)
}

// write is the shortest arrangement found for f.
func (s *scribe) write(f poly.Frac) *dsl.Expr {
	key := f.Key()
	if s.written[key] == nil {
		s.written[key] = s.arrange(s.cancelled(f))
	}
	return s.written[key]
}

// cancelled opens a name wherever that cancels terms, as in k1 - gamma or
// k1*k2 - phi*theta. It goes factor by factor, since products would hide that.
func (s *scribe) cancelled(f poly.Frac) poly.Frac {
	if !s.hasNames(f) {
		return f
	}
	result := f
	s.space.Ring.Try(smallWork, func() {
		product := f
		for side, p := range []poly.Poly{f.Num(), f.Den()} {
			_, factors := p.Factor()
			for _, factor := range factors {
				if before := factor.P.Frac(); factor.P.Len() > 1 {
					if after := s.fewerTerms(before); after.IsZero() && side == 1 {
						return
					} else if !after.Equal(before) {
						product = product.Mul(after.Div(before).Pow(factor.Exp * (1 - 2*side)))
					}
				}
			}
		}
		if result = product; !product.IsZero() {
			result = s.withoutTwins(s.withoutTwins(product).Inv()).Inv()
		}
	})
	return result
}

// withoutTwins cancels a name above the line against its meaning below it, as in k1/(mu + omega).
func (s *scribe) withoutTwins(f poly.Frac) poly.Frac {
	if f.Den().Len() == 1 {
		return f
	}
	for _, use := range f.Num().Uses() {
		name := s.space.Variables[use.Var]
		if use.Exp < f.Num().Len() || !namesASum(name) {
			continue
		}
		if _, divides := f.Den().Divide(name.Args[0].Num()); divides {
			return s.withoutTwins(f.Mul(name.Args[0]).Div(s.space.Var(use.Var)))
		}
	}
	return f
}

// namesASum reports whether v stands for a polynomial in the parameters.
func namesASum(v algebra.Variable) bool {
	return v.Kind == algebra.Alias && !v.HasState && v.Args[0].Den().IsConstant()
}

func (s *scribe) fewerTerms(f poly.Frac) poly.Frac {
	if opened, ok := s.opened(f); ok && opened.Den().IsConstant() && s.size(opened) <= s.size(f) {
		return opened
	}
	for _, v := range f.Vars() {
		name := s.space.Variables[v]
		if !namesASum(name) || !slices.ContainsFunc(name.Args[0].Vars(), f.Has) {
			continue
		}
		if opened, _ := f.Subs(map[int]poly.Frac{v: name.Args[0]}); opened.Len() <= f.Len() {
			f = opened
		}
	}
	return f
}

func (s *scribe) hasNames(f poly.Frac) bool {
	return slices.ContainsFunc(f.Vars(), func(v int) bool {
		return s.space.Variables[v].Kind == algebra.Alias && !s.space.Variables[v].HasState
	})
}

func (s *scribe) arrange(f poly.Frac) *dsl.Expr {
	var e *dsl.Expr
	if !s.space.Ring.Try(mediumWork, func() { e = s.writer.Write(f) }) {
		return s.writer.Plain(f)
	}
	return e
}

// opened writes out the brackets of parameters in f, if it has any and stays small.
func (s *scribe) opened(f poly.Frac) (opened poly.Frac, ok bool) {
	definitions := map[int]poly.Frac{}
	for _, v := range f.Vars() {
		if variable := s.space.Variables[v]; variable.Kind == algebra.Alias && !variable.HasState {
			definitions[v] = s.space.Var(v)
		}
	}
	if len(definitions) == 0 || f.Len() > maxTermsToOpen {
		return f, false
	}
	s.space.Ring.Try(smallWork/4, func() {
		for v, alias := range definitions {
			definitions[v], _ = s.space.Expand(alias) // a definition was defined when it was read
		}
		opened, ok = f.Subs(definitions)
	})
	return opened, ok && opened.Len() <= maxTermsOpened
}

// size counts the symbols of f in factored form, as a cheap guide to its length.
func (s *scribe) size(f poly.Frac) int {
	count := 0
	for _, p := range []poly.Poly{f.Num(), f.Den()} {
		_, factors := p.Factor()
		for _, factor := range factors {
			count += s.writer.Weight(factor.P)
		}
	}
	return count
}

// simplify rearranges a tree, keeping its names.
func (s *scribe) simplify(e *dsl.Expr) *dsl.Expr {
	best := e
	s.space.Ring.Try(mediumWork, func() {
		reader := s.space.NewReader()
		reader.Brackets, reader.StateBrackets = true, true
		if f, defined := reader.Frac(e); defined {
			best = algebra.Shortest(s.write(f), e)
		}
	})
	if best.IsStacked() { // a bracket that was kept whole holds a fraction
		s.space.Ring.Try(smallWork, func() {
			if f, defined := s.space.Frac(best); defined {
				best = algebra.Shortest(s.write(f), best)
			}
		})
	}
	return best
}
