package sign

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/lp"
)

// leaf finds the sign of p without changing variables.
func (s *Prover) leaf(r *check.Region, p poly.Poly, g goal, depth int) result {
	if plain := r.Evident(p); g.met(plain) || depth < 0 {
		return result{sign: plain}
	}
	if found := s.byFactors(p, g, func(f poly.Poly) result { return s.leaf(r, f, g.either(), depth) }, r); g.met(found.sign) {
		return found
	}
	orthant := check.Everywhere()
	for _, v := range p.Vars() {
		orthant = orthant.With(check.Fact{P: s.ring.Var(v), Is: r.Of(v)})
	}
	seen := s.sampled(&Chart{Region: orthant}, p)
	if !(seen &^ check.Zero).Strict() || !g.met(seen) {
		return unknown
	}
	seen &^= check.Zero
	upright, want := p, goal{check.Positive}
	if seen == check.Negative {
		upright = p.Neg()
	}
	if g.met(seen | check.Zero) {
		want = goal{check.NonNegative}
	}
	found := s.byMeans(r, upright)
	if !want.met(found.sign) {
		found = s.bySquare(r, upright, want, depth)
	}
	if seen == check.Negative {
		minus := []check.Part{{P: s.ring.Int(-1), Exp: 1}}
		return result{&check.Proof{Method: check.Product, Parts: minus, Then: found.proof}, found.sign.Flip()}
	}
	return found
}

// bySquare completes the square in a variable: 4a(a v^2 + b v + c) = (2a v + b)^2 + 4ac - b^2.
func (s *Prover) bySquare(r *check.Region, p poly.Poly, want goal, depth int) result {
	const maxTerms = 150
	for _, v := range p.Vars() {
		if p.Len() > maxTerms || p.Degree(v) != 2 {
			continue
		}
		c := p.Coeffs(v)
		if r.ByCoefficients(c[2]) != check.Positive {
			continue
		}
		scale, root := c[2].Mul(s.ring.Int(4)), p.Diff(v)
		rest := s.leaf(r, scale.Mul(c[0]).Sub(c[1].Pow(2)), want, depth-1)
		if want.met(rest.sign) {
			square := check.Part{P: root.Pow(2), Proof: &check.Proof{Method: check.Product, Parts: []check.Part{{P: root, Exp: 2}}}}
			sum := &check.Proof{Method: check.Sum, Parts: []check.Part{square}, Then: rest.proof}
			return result{&check.Proof{Method: check.Multiple, Parts: []check.Part{{P: scale}}, Then: sum}, rest.sign.Plus(check.NonNegative)}
		}
	}
	return unknown
}

// circuit is an inequality of means among the terms of a polynomial: the sum of weights[i] * ratios[i] * terms[i]
// is at least the sum of the weights times the monomial of the negative term.
type circuit struct {
	negative int
	terms    []int
	weights  []int
	ratios   []*big.Rat
}

// byMeans absorbs the negative terms of p by the AM-GM inequality; a linear program shares out the positive terms.
func (s *Prover) byMeans(r *check.Region, p poly.Poly) result {
	const maxNegative, maxTerms = 60, 20_000
	if _, negative := p.Signs(); negative > maxNegative || p.Len() > maxTerms {
		return unknown
	}
	terms := p.Terms()
	circuits, ok := s.circuits(terms)
	if !ok {
		return unknown
	}
	amounts, ok := s.shareOut(terms, circuits)
	if !ok {
		return unknown
	}
	var proof *check.Proof
	for k, c := range circuits {
		if amounts[k].Sign() == 0 {
			continue
		}
		parts := []check.Part{{P: s.ring.Term(amounts[k], terms[c.negative].Powers)}}
		for i, t := range c.terms {
			parts = append(parts, check.Part{P: s.ring.Term(new(big.Rat).Mul(amounts[k], c.ratios[i]), terms[t].Powers), Exp: c.weights[i]})
		}
		proof = &check.Proof{Method: check.Mean, Parts: parts, Then: proof}
	}
	shown, _ := r.Sign(p, proof) // Any on an error
	return result{proof, shown}
}

// shareOut finds how much of each circuit to use, so that the negative terms vanish and no positive one is overdrawn.
func (s *Prover) shareOut(terms []poly.Term, circuits []circuit) ([]*big.Rat, bool) {
	var used []int
	for _, c := range circuits {
		used = append(append(used, c.negative), c.terms...)
	}
	slices.Sort(used)
	used = slices.Compact(used)
	a, b := make([][]*big.Rat, len(used)), make([]*big.Rat, len(used))
	for i, t := range used {
		a[i], b[i] = make([]*big.Rat, len(circuits)+len(used)), terms[t].Coef
		a[i][len(circuits)+i] = big.NewRat(1, 1)
	}
	for k, c := range circuits {
		total := 0
		for i, t := range c.terms {
			a[slices.Index(used, t)][k] = new(big.Rat).Mul(c.ratios[i], big.NewRat(int64(c.weights[i]), 1))
			total += c.weights[i]
		}
		a[slices.Index(used, c.negative)][k] = big.NewRat(int64(-total), 1)
	}
	return lp.Feasible(a, b, s.spendOnEntries)
}

func (s *Prover) spendOnEntries(entries int) { s.ring.Spend(40 * int64(entries)) }

// circuits lists ways to absorb each negative term, and fails if one has none.
func (s *Prover) circuits(terms []poly.Term) (all []circuit, ok bool) {
	const maxPairs = 6
	exps, index := make([][]byte, len(terms)), map[string]int{}
	for i, t := range terms {
		exps[i] = make([]byte, s.ring.Vars())
		for _, x := range t.Powers {
			exps[i][x.Var] = byte(x.Exp) // a wrapped exponent only yields a circuit that fails its check
		}
		if t.Coef.Sign() > 0 {
			index[string(exps[i])] = i
		}
	}
	mirror := make([]byte, s.ring.Vars())
	for n, negative := range terms {
		if negative.Coef.Sign() > 0 {
			continue
		}
		s.ring.Spend(int64(len(terms) * (4 + len(mirror)/10)))
		pairs := 0
		for i := 0; i < len(terms) && pairs < maxPairs; i++ {
			for v := range mirror {
				mirror[v] = 2*exps[n][v] - exps[i][v]
			}
			if j, found := index[string(mirror)]; found && i < j && terms[i].Coef.Sign() > 0 {
				pairs++
				for _, t := range balances(terms[i].Coef, terms[j].Coef) {
					all = append(all, circuit{n, []int{i, j}, []int{1, 1}, []*big.Rat{t, new(big.Rat).Inv(t)}})
				}
			}
		}
		if pairs == 0 {
			c, found := s.simplex(terms, exps, n)
			if !found {
				return nil, false
			}
			all = append(all, c)
		}
	}
	return all, true
}

// balances suggests ratios t for t*x + y/t >= 2 sqrt(x y): 1, and about the one that uses up a*x and b*y together.
func balances(a, b *big.Rat) []*big.Rat {
	ratio := new(big.Rat).Quo(a, b)
	scaled := new(big.Int).Mul(ratio.Num(), ratio.Denom())
	best := new(big.Rat).SetFrac(scaled.Sqrt(scaled.Lsh(scaled, 4)), new(big.Int).Lsh(ratio.Denom(), 2))
	if one := big.NewRat(1, 1); best.Cmp(one) != 0 {
		return []*big.Rat{one, best}
	}
	return []*big.Rat{best}
}

// simplex finds positive terms whose monomials have that of term n as a weighted geometric mean.
func (s *Prover) simplex(terms []poly.Term, exps [][]byte, n int) (c circuit, ok bool) {
	const maxCandidates = 120
	var candidates []int
	for i, t := range terms {
		if t.Coef.Sign() > 0 && !slices.ContainsFunc(t.Powers, func(x poly.Power) bool { return exps[n][x.Var] == 0 }) {
			candidates = append(candidates, i)
		}
	}
	if len(candidates) == 0 || len(candidates) > maxCandidates {
		return c, false
	}
	a, b := [][]*big.Rat{slices.Repeat([]*big.Rat{big.NewRat(1, 1)}, len(candidates))}, []*big.Rat{big.NewRat(1, 1)}
	for _, x := range terms[n].Powers {
		row := lists.Map(candidates, func(i int) *big.Rat { return big.NewRat(int64(exps[i][x.Var]), 1) })
		a, b = append(a, row), append(b, big.NewRat(int64(x.Exp), 1))
	}
	shares, ok := lp.Feasible(a, b, s.spendOnEntries)
	scale := big.NewRat(1, 1)
	for _, share := range shares {
		scale.Mul(scale, new(big.Rat).SetInt(new(big.Rat).Mul(share, scale).Denom()))
	}
	c.negative = n
	for k, share := range shares {
		if share.Sign() > 0 {
			weight := int(new(big.Rat).Mul(share, scale).Num().Int64())
			c.terms, c.weights, c.ratios = append(c.terms, candidates[k]), append(c.weights, weight), append(c.ratios, big.NewRat(1, 1))
		}
	}
	return c, ok
}
