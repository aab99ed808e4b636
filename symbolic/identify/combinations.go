package identify

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

const (
	mostFeatures = 200
	searchWork   = 2_000_000_000
)

// search looks for formulas that do not change in any hidden direction. Each kind is linear in
// some coefficients, so it is a kernel over enough random points, lifted to small fractions.
type search struct {
	*experiment
	ctx    context.Context
	points []*point
}

func (s *search) point(i int) (*point, error) {
	if i == len(s.points) {
		p, err := s.at(s.ctx, uint64(i))
		if err != nil {
			return nil, err
		}
		s.points = append(s.points, p)
	}
	return s.points[i], nil
}

// combinations are up to wanted independent determined formulas in the undetermined parameters.
// Known spans the gradients of what is determined alone.
func (s *search) combinations(loose, sure []*dsl.Expr, known *space, wanted int) (found []*dsl.Expr) {
	kinds := []func() []*dsl.Expr{
		func() []*dsl.Expr { return append(s.products(loose), s.sums(loose)...) },
		func() []*dsl.Expr { return s.products(append(slices.Clone(loose), s.writtenSums()...)) },
		func() []*dsl.Expr { return s.sums(monomials(loose, sure, 2)) },
		func() []*dsl.Expr { return s.products(append(slices.Clone(loose), pairs(loose, sure)...)) },
		func() []*dsl.Expr { return s.sums(monomials(loose, sure, 3)) },
		func() []*dsl.Expr { return s.sums(quotients(loose, sure)) },
	}
	for _, kind := range kinds {
		if len(found) == wanted {
			break
		}
		candidates := kind()
		slices.SortStableFunc(candidates, func(a, b *dsl.Expr) int { return cmp.Compare(a.Size(math.MaxInt), b.Size(math.MaxInt)) })
		for _, candidate := range candidates {
			if gradient := s.gradient(s.points[0], candidate); gradient != nil && s.points[0].told.holds(gradient) && known.include(gradient) {
				found = append(found, candidate)
			}
		}
	}
	return found
}

// relations are the coefficients with which the features' gradients add up to one that is told.
func (s *search) relations(features []*dsl.Expr) (lifted [][]*big.Rat) {
	if len(features) > mostFeatures {
		return nil
	}
	var conditions space
	for i, grown := 0, true; grown && len(conditions.rows) < len(features); i++ {
		if i == len(s.points) && s.work > searchWork {
			return nil
		}
		p, err := s.point(i)
		if err != nil {
			return nil
		}
		x := s.expansion(p, p.parameters, nil, 0, 0)
		grown = false
		for _, direction := range p.hidden {
			row := make(vector, len(features))
			for j, feature := range features {
				row[j] = direction.dot(x.jet(feature).slope)
			}
			grown = conditions.include(row) || grown
		}
	}
	for _, v := range conditions.kernel(len(features)) {
		coefficients := lists.Map(v, residue.fraction)
		if !slices.Contains(coefficients, nil) {
			lifted = append(lifted, wholeMultiples(coefficients))
		}
	}
	return lifted
}

// wholeMultiples clears denominators, and makes the first coefficient positive.
func wholeMultiples(coefficients []*big.Rat) []*big.Rat {
	scale := func(factor *big.Rat) {
		for _, c := range coefficients {
			c.Mul(c, factor)
		}
	}
	for _, c := range coefficients {
		scale(new(big.Rat).SetInt(c.Denom()))
	}
	first := slices.IndexFunc(coefficients, func(c *big.Rat) bool { return c.Sign() != 0 })
	scale(big.NewRat(int64(coefficients[first].Sign()), 1))
	return coefficients
}

// products are the determined products of powers of the factors.
func (s *search) products(factors []*dsl.Expr) (found []*dsl.Expr) {
	logarithms := lists.Map(factors, func(factor *dsl.Expr) *dsl.Expr { return dsl.Call("log", factor) })
	for _, exponents := range s.relations(logarithms) {
		var top, bottom []*dsl.Expr
		for i, n := range exponents {
			if power := dsl.Pow(factors[i], dsl.Number(new(big.Rat).Abs(n))); n.Sign() > 0 {
				top = append(top, power)
			} else {
				bottom = append(bottom, power)
			}
		}
		found = append(found, dsl.Div(dsl.Mul(top...), dsl.Mul(bottom...)))
	}
	return found
}

// sums are the determined sums of multiples of the terms.
func (s *search) sums(terms []*dsl.Expr) (found []*dsl.Expr) {
	for _, coefficients := range s.relations(terms) {
		sum := dsl.Int(0)
		for i, c := range coefficients {
			if term := dsl.Mul(dsl.Number(new(big.Rat).Abs(c)), terms[i]); c.Sign() > 0 {
				sum = dsl.Add(sum, term)
			} else {
				sum = dsl.Sub(sum, term)
			}
		}
		found = append(found, sum)
	}
	return found
}

// writtenSums are the sums of parameters in the model, such as 1 - p.
func (s *search) writtenSums() (sums []*dsl.Expr) {
	dsl.Walk(func(e *dsl.Expr) {
		if (e.Op == dsl.OpAdd || e.Op == dsl.OpSub) && e.Contains(dsl.OpParameter) && !changes(e) && !e.Contains(dsl.OpCall) {
			sums = append(sums, e)
		}
	}, append(s.model.Rates(), s.outputs...)...)
	return sums
}

// monomials have up to degree factors, one at least of them loose. Those with fewer come first.
func monomials(loose, sure []*dsl.Expr, degree int) (list []*dsl.Expr) {
	all := slices.Concat(loose, sure)
	var extend func(product *dsl.Expr, from, more int)
	extend = func(product *dsl.Expr, from, more int) {
		if more == 0 {
			list = append(list, product)
			return
		}
		for i := from; i < len(all) && len(list) <= mostFeatures; i++ {
			extend(dsl.Mul(product, all[i]), i+1, more-1)
		}
	}
	for more := range degree {
		for i, first := range loose {
			extend(first, i+1, more)
		}
	}
	return list
}

func pairs(loose, sure []*dsl.Expr) (list []*dsl.Expr) {
	all := slices.Concat(loose, sure)
	for i, a := range loose {
		for _, b := range all[i+1:] {
			list = append(list, dsl.Add(a, b))
		}
	}
	return list
}

func quotients(loose, sure []*dsl.Expr) []*dsl.Expr {
	list := monomials(loose, sure, 2)
	for _, top := range append(slices.Clone(list), dsl.Int(1)) {
		for _, bottom := range loose {
			if top != bottom && !slices.Contains(top.Args, bottom) {
				list = append(list, dsl.Div(top, bottom))
			}
		}
	}
	return list
}
