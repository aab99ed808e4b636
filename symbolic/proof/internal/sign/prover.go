// Package sign searches for proofs that a polynomial keeps one sign on a region. Nothing here is trusted: package
// check follows each proof again.
//
// The search changes variables until the region is a whole orthant, and then looks for coefficients of one sign,
// after factoring, completing squares and the inequality of means.
package sign

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Prover remembers the charts that it has found.
type Prover struct {
	ring    *poly.Ring
	newVar  func() int
	spare   []int
	atlases map[*check.Region]*atlas
	// Tries is the number of charts that are tried on one goal.
	Tries int
}

// New returns a prover that takes its auxiliary variables from newVar.
func New(ring *poly.Ring, newVar func() int) *Prover {
	return &Prover{ring: ring, newVar: newVar, atlases: map[*check.Region]*atlas{}, Tries: 4}
}

// goal lists the sets of signs of which any one will do.
type goal []check.Sign

func (g goal) met(s check.Sign) bool { return slices.ContainsFunc(g, s.Within) }

// either is what the factors of a product must meet.
func (g goal) either() goal {
	if g.met(check.NonNegative) || g.met(check.NonPositive) {
		return goal{check.NonNegative, check.NonPositive}
	}
	return goal{check.Positive, check.Negative}
}

// result is a proof and what it shows.
type result struct {
	proof *check.Proof
	sign  check.Sign
}

var unknown = result{sign: check.Any}

const (
	maxCaseDepth  = 3
	maxFactorized = 4000 // terms
)

// Prove looks for a proof that the signs of p on r lie within one of the wanted sets.
func (s *Prover) Prove(r *check.Region, p poly.Poly, wanted ...check.Sign) (*check.Proof, bool) {
	found := s.prove(r, p, wanted, maxCaseDepth)
	return found.proof, goal(wanted).met(found.sign)
}

func (s *Prover) prove(r *check.Region, p poly.Poly, g goal, depth int) result {
	if plain := r.Evident(p); g.met(plain) {
		return result{sign: plain}
	}
	if slices.Equal(g, goal{check.Zero}) {
		if found := s.vanishes(r, p); g.met(found.sign) {
			return found
		}
	}
	if found := s.byAssumptions(r, p, g); g.met(found.sign) {
		return found
	}
	ranges := s.Ranges(r)
	if found, hopeless := s.inChart(ranges, p, g); g.met(found.sign) || hopeless {
		return found
	}
	for k := range s.Tries {
		if k == 1 {
			found := unknown
			if s.ring.Try(chartWork, func() { found = s.reduce(ranges, p, g) }); g.met(found.sign) {
				return found
			}
		}
		chart, isNew := s.Chart(r, k)
		if !isNew {
			continue
		}
		found, hopeless := s.inChart(chart, p, g)
		if g.met(found.sign) || hopeless {
			return found
		}
	}
	if len(ranges.Region.Facts()) > 0 {
		found := s.byFactors(p, g, func(factor poly.Poly) result { return s.prove(r, factor, g.either(), 0) }, r)
		if g.met(found.sign) {
			return found
		}
	}
	if depth == 0 {
		return unknown
	}
	return s.byCases(r, p, g, depth)
}

// vanishes tries to show that p is zero by the equations alone, which is far cheaper than keeping track of signs.
func (s *Prover) vanishes(r *check.Region, p poly.Poly) result {
	chart := s.solved(r)
	for _, change := range chart.Changes {
		p, _ = change.Goal(p) // the checker would object to a failure
	}
	return chart.wrap(result{sign: chart.Region.Evident(p)})
}

// inChart also reports whether it met a point of the region at which the goal is false.
func (s *Prover) inChart(chart *Chart, p poly.Poly, g goal) (found result, hopeless bool) {
	if !g.met(s.sampled(chart, p)) {
		return unknown, true
	}
	for _, change := range chart.Changes {
		var err error
		if p, err = change.Goal(p); err != nil {
			return unknown, false
		}
	}
	r := chart.Region
	if plain := r.Evident(p); g.met(plain) {
		return chart.wrap(result{sign: plain}), false
	}
	if found = s.leaf(r, p, g, 2); g.met(found.sign) {
		return chart.wrap(found), false
	}
	return chart.wrap(s.contradiction(r)), false
}

// contradiction tries to show that one of the facts is false throughout the orthant.
func (s *Prover) contradiction(r *check.Region) result {
	for _, f := range r.Facts() {
		if g := (goal{check.Any &^ f.Is}); f.Is != check.Zero {
			if found := s.leaf(r, f.P, g, 1); g.met(found.sign) {
				return result{&check.Proof{Method: check.Infer, Parts: []check.Part{{P: f.P, Proof: found.proof}}}, check.Impossible}
			}
		}
	}
	return unknown
}

// sampled collects the signs of p at some random points of a chart, in floating point. It only steers the search.
func (s *Prover) sampled(chart *Chart, p poly.Poly) (seen check.Sign) {
	if chart.Region.Empty() || slices.ContainsFunc(chart.Region.Facts(), func(f check.Fact) bool { return f.Is == check.Zero }) {
		return seen
	}
	random, point, size := rand.New(rand.NewPCG(3, 4)), make([]float64, s.ring.Vars()), p.Len()+chart.Size()
	weak := lists.Where(len(point), func(v int) bool { return chart.Region.Of(v) == check.NonNegative })
	for k := range min(40, 4+20_000/(size+1)) {
		s.ring.Spend(int64(6*size + 4*len(point)))
		for v := range point {
			if point[v] = math.Exp(random.NormFloat64() * float64(1+k%3)); chart.Region.Of(v) == check.Any && random.IntN(2) == 0 {
				point[v] = -point[v]
			}
		}
		if k%2 == 1 && len(weak) > 0 {
			point[weak[k/2%len(weak)]] = 0
		}
		if chart.Back(point) {
			seen |= signAt(p, point)
		}
	}
	return seen
}

// signAt is the sign of p at a point, and none if rounding could have decided it.
func signAt(p poly.Poly, point []float64) check.Sign {
	const noise = 1e-7
	if value, size := p.FloatAndSize(point); math.Abs(value) > noise*size || size == 0 {
		return Of(value)
	}
	return check.Impossible
}

// Of is the sign of a number; NaN has none.
func Of(x float64) check.Sign {
	switch {
	case x > 0:
		return check.Positive
	case x < 0:
		return check.Negative
	case x == 0:
		return check.Zero
	}
	return check.Impossible
}

// byFactors multiplies the signs of the factors of p, if it has several.
func (s *Prover) byFactors(p poly.Poly, g goal, prove func(poly.Poly) result, r *check.Region) result {
	if p.Len() > maxFactorized {
		return unknown
	}
	unit, factors := p.Factor()
	if len(factors) == 0 || len(factors) == 1 && factors[0].Exp == 1 {
		return unknown
	}
	product := result{&check.Proof{Method: check.Product}, Of(float64(unit.Sign()))}
	for _, f := range factors {
		found := result{sign: r.Evident(f.P)}
		if !g.either().met(found.sign.Power(f.Exp)) {
			if found = prove(f.P); !g.either().met(found.sign) {
				return unknown
			}
		}
		product.sign = product.sign.Times(found.sign.Power(f.Exp))
		product.proof.Parts = append(product.proof.Parts, check.Part{P: f.P, Exp: f.Exp, Proof: found.proof})
	}
	return product
}

// byCases splits the region where its facts leave a choice.
func (s *Prover) byCases(r *check.Region, p poly.Poly, g goal, depth int) result {
	chart, _ := s.Chart(r, 0)
	h, ok := s.choice(chart.Region, nil)
	if ok {
		for _, change := range chart.Changes {
			p, _ = change.Goal(p) // it worked in inChart, or the checker will object
		}
	} else if h, ok = s.choice(r, p.Vars()); ok {
		chart = &Chart{Region: r}
	} else {
		return unknown
	}
	all := result{proof: &check.Proof{Method: check.Cases}}
	for _, is := range check.CaseSigns {
		found := s.prove(chart.Region.With(check.Fact{P: h, Is: is}), p, g, depth-1)
		if all.sign |= found.sign; !g.met(all.sign) {
			return unknown
		}
		all.proof.Parts = append(all.proof.Parts, check.Part{P: h, Proof: found.proof})
	}
	return chart.wrap(all)
}

// choice finds a polynomial whose sign is worth deciding: a factor of a fact, a fact that allows two signs, or one
// of the given variables that may be zero.
func (s *Prover) choice(r *check.Region, vars []int) (poly.Poly, bool) {
	decided := func(is check.Sign) bool { return is.Strict() || is == check.Zero }
	for _, f := range r.Facts() {
		_, factors := f.P.Factor()
		for _, factor := range factors {
			if !decided(r.Evident(factor.P)) && (len(factors) > 1 || factor.Exp > 1 || vars != nil || f.Is == check.NonZero) {
				return factor.P, true
			}
		}
	}
	for _, v := range vars {
		if !decided(r.Evident(s.ring.Var(v))) {
			return s.ring.Var(v), true
		}
	}
	return poly.Poly{}, false
}
