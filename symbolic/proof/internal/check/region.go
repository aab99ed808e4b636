package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Sign is a set of possible signs.
type Sign uint8

// The sets of signs. A quantity on an empty region is Impossible.
const (
	Impossible  Sign = 0
	Negative    Sign = 1
	Zero        Sign = 2
	Positive    Sign = 4
	NonPositive      = Negative | Zero
	NonNegative      = Positive | Zero
	NonZero          = Negative | Positive
	Any              = NonZero | Zero
)

// Within reports whether every sign of s is one of t.
func (s Sign) Within(t Sign) bool { return s&^t == 0 }

// Strict reports whether s is one sign, and not zero.
func (s Sign) Strict() bool { return s == Positive || s == Negative }

// Flip is the sign of the negated quantity.
func (s Sign) Flip() Sign { return s&Zero | s&Negative<<2 | s&Positive>>2 }

// Times is the sign of a product.
func (s Sign) Times(t Sign) (product Sign) {
	if s&Positive != 0 {
		product |= t
	}
	if s&Negative != 0 {
		product |= t.Flip()
	}
	if s&Zero != 0 && t != Impossible {
		product |= Zero
	}
	return product
}

// Power is the sign of a power with a positive exponent.
func (s Sign) Power(exp int) Sign {
	if exp%2 == 0 {
		return (s | s.Flip()) & NonNegative
	}
	return s
}

// Plus is the sign of a sum.
func (s Sign) Plus(t Sign) Sign {
	if (s | t).Within(NonNegative) || (s | t).Within(NonPositive) {
		return (s|t)&NonZero | s&t&Zero
	}
	return Any
}

// Fact says that a polynomial has one of some signs.
type Fact struct {
	P  poly.Poly
	Is Sign
}

// Equal reports whether two facts are written alike.
func (f Fact) Equal(g Fact) bool { return f.Is == g.Is && f.P.Equal(g.P) }

// That is the fact that a fraction is defined and has one of some signs.
func That(f poly.Frac, is Sign) Fact {
	if is == Zero {
		return Fact{f.Num(), is}
	}
	return Fact{f.Num().Mul(f.Den()), is}
}

// Region is the set of real points at which some facts hold. It is immutable.
type Region struct {
	vars  map[int]Sign // what is known of single variables; a variable that a step removed stays, as Any
	facts []Fact
	pairs [][2]int // variables that are not negative, and not both zero
	empty bool
	steps map[string]*Change // what Apply and With have returned
	parts map[string]*Region
}

// Everywhere is the region without facts.
func Everywhere() *Region { return &Region{vars: map[int]Sign{}} }

// Facts lists the facts other than "this variable is positive" or "is not negative". It must not be modified.
func (r *Region) Facts() []Fact { return r.facts }

// Empty reports whether the facts plainly contradict each other.
func (r *Region) Empty() bool { return r.empty }

// Of is the sign of a variable.
func (r *Region) Of(v int) Sign {
	if s, ok := r.vars[v]; ok {
		return s
	}
	return Any
}

// Mentions reports whether v has a meaning in r, or had one before a step.
func (r *Region) Mentions(v int) bool {
	_, ok := r.vars[v]
	return ok || slices.ContainsFunc(r.facts, func(f Fact) bool { return f.P.Has(v) })
}

// With is the part of r where more facts hold.
func (r *Region) With(facts ...Fact) *Region {
	if len(facts) == 0 {
		return r
	}
	var key strings.Builder
	for _, f := range facts {
		p := f.P.Key()
		fmt.Fprint(&key, f.Is, len(p), ":", p)
	}
	if r.parts == nil {
		r.parts = map[string]*Region{}
	}
	if r.parts[key.String()] == nil {
		r.parts[key.String()] = r.with(facts)
	}
	return r.parts[key.String()]
}

func (r *Region) with(facts []Fact) *Region {
	next := &Region{vars: maps.Clone(r.vars), facts: slices.Clone(r.facts), pairs: r.pairs, empty: r.empty}
	// What is learnt of a variable may simplify the other facts. It can happen only twice a variable.
	for len(facts) > 0 {
		learnt := false
		for _, f := range facts {
			learnt = next.add(f) || learnt
		}
		if facts = nil; learnt {
			facts, next.facts = next.facts, nil
		}
	}
	return next
}

// add records a fact in its simplest form, and reports whether it narrowed the sign of a variable.
func (r *Region) add(f Fact) bool {
	if r.empty || r.ByCoefficients(f.P).Within(f.Is) {
		return false
	}
	f = r.withoutPlainFactors(f)
	plain := r.ByCoefficients(f.P)
	if plain.Within(f.Is) {
		return false
	}
	f.Is &= plain
	if at := slices.IndexFunc(r.facts, func(g Fact) bool { return g.P.Equal(f.P) }); at >= 0 {
		f.Is &= r.facts[at].Is
		r.facts = slices.Delete(r.facts, at, at+1)
	}
	switch {
	case f.Is == Impossible:
		r.empty = true
	case f.P.Len() == 1 && f.P.TotalDegree() == 1 && (f.Is == Positive || f.Is == NonNegative):
		r.vars[f.P.Vars()[0]] = f.Is
		return true
	default:
		r.facts = append(r.facts, f)
	}
	return false
}

// withoutPlainFactors divides a fact by the factors whose coefficients show their sign, and makes it primitive.
func (r *Region) withoutPlainFactors(f Fact) Fact {
	divide := func(by poly.Poly) {
		if s := r.ByCoefficients(by); s.Strict() {
			if rest, ok := f.P.Divide(by); ok {
				f = Fact{rest, f.Is.Times(s)}
			}
		}
	}
	unit, factors := f.P.Factor()
	for _, factor := range factors {
		for range factor.Exp {
			divide(factor.P)
		}
	}
	divide(f.P.Ring().Const(unit))
	return f
}

// ByCoefficients is the sign that p has term by term.
func (r *Region) ByCoefficients(p poly.Poly) Sign {
	positive, negative := p.Signs()
	if positive > 0 && negative > 0 {
		return Any
	}
	sum := Zero
	if !slices.ContainsFunc(p.Vars(), func(v int) bool { return r.Of(v) != Positive }) && !p.IsZero() {
		sum = Positive
	} else {
		terms := p.Terms()
		for _, t := range terms {
			term := Positive
			for _, x := range t.Powers {
				term = term.Times(r.Of(x.Var).Power(x.Exp))
			}
			sum = sum.Plus(term)
		}
		if sum == NonNegative && len(r.pairs) > 0 && r.somePositive(p, terms, nil, r.pairs) {
			sum = Positive
		}
	}
	if negative > 0 {
		return sum.Flip()
	}
	return sum
}

// somePositive reports whether a term has only positive variables, whichever one of each pair is positive.
func (r *Region) somePositive(p poly.Poly, terms []poly.Term, chosen []int, pairs [][2]int) bool {
	p.Ring().Spend(int64(2 * len(terms)))
	mayVanish := func(x poly.Power) bool { return r.Of(x.Var) != Positive && !slices.Contains(chosen, x.Var) }
	if slices.ContainsFunc(terms, func(t poly.Term) bool { return !slices.ContainsFunc(t.Powers, mayVanish) }) {
		return true
	}
	for k, pair := range pairs {
		if p.Has(pair[0]) && p.Has(pair[1]) {
			return r.somePositive(p, terms, append(chosen, pair[0]), pairs[k+1:]) && r.somePositive(p, terms, append(chosen, pair[1]), pairs[k+1:])
		}
	}
	return false
}

// Evident is the sign that p has term by term, or as a multiple of a fact.
func (r *Region) Evident(p poly.Poly) Sign {
	if r.empty {
		return Impossible
	}
	s := r.ByCoefficients(p)
	for _, f := range r.facts {
		if s == Zero || s.Strict() || f.P.Len() > p.Len() && f.Is != Zero {
			continue
		}
		if rest, ok := p.Divide(f.P); ok {
			s &= f.Is.Times(r.ByCoefficients(rest))
		}
	}
	return s
}
