package symbolic

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// threshold is R0, or a strain's own number, as something to write formulas in.
type threshold struct {
	name   *dsl.Expr
	power  poly.Frac   // the variable for the power of it that is rational
	values []poly.Frac // that power: with brackets kept, and opened
	// inverses solve each of values for a variable, in terms of that power; the shortest first.
	inverses [][]inverse
}

// inverse says what to put for a variable.
type inverse struct {
	variable int
	value    poly.Frac
}

func (i inverse) asMap() map[int]poly.Frac { return map[int]poly.Frac{i.variable: i.value} }

// inverses gives, for each variable in which the value is linear, what to put
// for it so that the value becomes target.
func inverses(value, target poly.Frac, space *algebra.Space) []inverse {
	var all []inverse
	gap := value.Num().Mul(target.Den()).Sub(value.Den().Mul(target.Num()))
	for _, v := range value.Vars() {
		if kind := space.Variables[v].Kind; gap.Degree(v) == 1 && (kind == algebra.Parameter || kind == algebra.Free || kind == algebra.Alias) {
			if line := gap.Coeffs(v); !line[0].IsZero() {
				all = append(all, inverse{v, poly.NewFrac(line[0].Neg(), line[1])})
			}
		}
	}
	// Best are those to which the threshold is proportional, such as a transmission rate.
	terms := func(i inverse) int {
		if !value.Den().Has(i.variable) && value.Num().Coeffs(i.variable)[0].IsZero() {
			return 0
		}
		return i.value.Len()
	}
	slices.SortStableFunc(all, func(a, b inverse) int { return terms(a) - terms(b) })
	return all
}

// writeWithR0 is write, in terms of a threshold where that is shorter.
func (s *scribe) writeWithR0(f poly.Frac) *dsl.Expr {
	const candidatesWritten, preference = 2, 4
	if f.Len() > maxTermsRewrite || f.Len() < 3 && len(f.Vars()) < 3 || s.thresholds == nil {
		return s.write(f)
	}
	var candidates []poly.Frac
	hasBrackets := s.hasNames(f)
	opened, canOpen := s.opened(f)
	if !hasBrackets {
		opened, canOpen = f, true
	}
	for _, t := range s.thresholds {
		last := len(t.values) - 1
		if hasBrackets {
			candidates = append(candidates, s.rewritten(f, t.inverses[0])...)
		}
		if canOpen && (!hasBrackets || opened.Len()*t.values[last].Len() <= cheapRewrite) {
			candidates = append(candidates, s.rewritten(opened, t.inverses[last])...)
		}
	}
	if candidates == nil {
		candidates = s.withExcess(f)
	}
	slices.SortStableFunc(candidates, func(a, b poly.Frac) int { return s.size(a) - s.size(b) })
	candidates = slices.CompactFunc(candidates, poly.Frac.Equal)
	var best *dsl.Expr
	for _, candidate := range candidates[:min(len(candidates), candidatesWritten)] {
		best = algebra.Shortest(best, s.write(candidate))
	}
	if best != nil && (s.size(f) > 2*s.size(candidates[0]) || algebra.Length(best) < algebra.Length(s.write(f))+preference) {
		return best
	}
	return s.write(f)
}

// rewritten tries the first inverse that applies to f, and the cheap ones.
func (s *scribe) rewritten(f poly.Frac, ways []inverse) []poly.Frac {
	var found []poly.Frac
	s.space.Ring.Try(smallWork, func() {
		tried := 0
		for _, way := range ways {
			if !f.Has(way.variable) || tried > 0 && f.Len()*way.value.Len() > cheapRewrite {
				continue
			}
			tried++
			if g, defined := f.Subs(way.asMap()); defined && g.Len() <= 2*f.Len()+way.value.Len() && s.size(g) <= s.size(f)+2 {
				found = append(found, g)
			}
		}
	})
	return found
}

// withExcess puts T - 1, times the divisor of a threshold T, for a factor of f that equals
// that. The rest of f stays as it is, even where it has the transmission rate too.
func (s *scribe) withExcess(f poly.Frac) (found []poly.Frac) {
	s.space.Ring.Try(smallWork, func() {
		_, factors := f.Num().Factor()
		for _, t := range s.thresholds {
			divisor := t.values[0].Den()
			unit, excess := t.values[0].Num().Sub(divisor).Primitive()
			for _, factor := range factors {
				if sign := s.signAgainst(factor.P, excess); sign != 0 {
					same := t.power.Sub(s.space.Int(1)).Mul(divisor.Frac()).Scale(new(big.Rat).Quo(big.NewRat(sign, 1), unit))
					found = append(found, f.Mul(same.Div(factor.P.Frac()).Pow(factor.Exp)))
				}
			}
		}
	})
	return found
}

// signAgainst is 1 if p is the sum q once names are written out, -1 if it is -q, and else 0.
func (s *scribe) signAgainst(p, q poly.Poly) int64 {
	if p.Len() == 1 || q.IsZero() {
		return 0
	}
	for _, sign := range []int64{1, -1} {
		if gap := p.Sub(q.Scale(big.NewRat(sign, 1))); s.space.VanishesAtSamples(gap) && s.space.Vanishes(gap) {
			return sign
		}
	}
	return 0
}

// overDeficit is f/(1 - T), if that is f with the transmission rate put to zero.
// This finds the constant term's usual form however f is abbreviated.
func (s *scribe) overDeficit(f poly.Frac, t *threshold) (quotient poly.Frac, ok bool) {
	s.space.Ring.Try(smallWork*2, func() {
		ways := slices.DeleteFunc(slices.Clone(t.inverses[0]), func(way inverse) bool { return s.space.Variables[way.variable].Args != nil })
		for _, way := range ways {
			none := map[int]poly.Frac{way.variable: s.space.Int(0)}
			if value, defined := s.space.Subs(t.values[0], none); !defined || !value.IsZero() {
				return
			}
			var defined bool
			if quotient, defined = s.space.Subs(f, none); !defined || quotient.IsZero() {
				continue
			}
			gap := f.Sub(quotient.Mul(s.space.Int(1).Sub(t.values[0])))
			if s.space.VanishesAtSamples(gap.Num()) {
				ok = s.space.Vanishes(gap.Num())
				return
			}
		}
	})
	return quotient, ok
}

// openedOverDeficit is f/(1 - T) with all names written out, if that is shorter than f.
func (s *scribe) openedOverDeficit(f poly.Frac, t *threshold) (quotient poly.Frac, ok bool) {
	s.space.Ring.Try(smallWork, func() {
		deficit := s.space.Int(1).Sub(t.values[len(t.values)-1])
		if opened, defined := s.space.Expand(f); defined && !deficit.IsZero() {
			quotient = opened.Div(deficit)
			ok = quotient.Num().Len() < opened.Num().Len()
		}
	})
	return quotient, ok
}
