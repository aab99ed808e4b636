package search

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Role says what a symbol in a Bifurcation stands for.
type Role uint8

// The roles. Each belongs to a compartment.
const (
	Outflow Role = iota // the rate at which it is left
	Right               // its entry in the right null vector
	Left                // and in the left one
)

// Definition gives a symbol its value, which may use earlier symbols.
type Definition struct {
	Role             Role
	Compartment, Var int
	Value            poly.Frac
}

// Bifurcation is the data of Castillo-Chavez and Song's theorem. Its formulas are kept short by symbols: the Starred
// variables stand for the DFE, Parameter for its Critical value, and the rest are defined.
type Bifurcation struct {
	Parameter   int
	Critical    poly.Frac
	Definitions []Definition
	Left, Right []poly.Frac
	A, B        poly.Frac
}

// bifurcator builds a Bifurcation.
type bifurcator struct {
	*Search
	Bifurcation
	symbol   func(Role, int) int
	at       map[int]poly.Frac
	jacobian [][]poly.Frac // in the Kept compartments
}

// Bifurcation finds the null vectors and the coefficients, or returns nil. It takes its symbols from symbol.
func (s *Search) Bifurcation(symbol func(role Role, compartment int) int) (found *Bifurcation) {
	if !s.Smooth() || !s.Seek(check.DFEStable) {
		return nil
	}
	s.within(usualWork, func() bool {
		block := s.criticalBlock()
		for _, v := range s.transmissionRates(block) {
			if b := (&bifurcator{Search: s, symbol: symbol, Bifurcation: Bifurcation{Parameter: v}}); b.build(block) {
				found = &b.Bifurcation
				break
			}
		}
		return true
	})
	return found
}

// criticalBlock lists the rows of the one irreducible block of F - V that has new infections, the first of those
// that receive them in front. It is nil if there are several, as for two strains.
func (s *Search) criticalBlock() (critical []int) {
	for _, block := range check.Blocks(s.Known.Generation.Linear) {
		first := slices.IndexFunc(lists.Principal(s.F, block), func(row []poly.Frac) bool { return !allZero(row) })
		if first >= 0 && critical != nil {
			return nil
		} else if first >= 0 {
			critical = slices.Concat(block[first:], block[:first])
		}
	}
	return critical
}

func allZero(row []poly.Frac) bool {
	return lists.All(row, func(f poly.Frac) bool { return f.IsZero() })
}

// transmissionRates lists the parameters that raise F - V, best first: those that leave V and the DFE alone,
// that have no upper bound, and that occur most often.
func (s *Search) transmissionRates(block []int) (rates []int) {
	entries, rank := slices.Concat(lists.Principal(s.Known.Generation.Linear, block)...), map[int]int{}
	for v := range s.Ring.Vars() {
		has := func(f poly.Frac) bool { return f.Has(v) }
		if !slices.ContainsFunc(entries, has) || slices.Contains(s.Opaque, v) ||
			slices.ContainsFunc(s.Totals, func(t check.Total) bool { return has(t.Value) }) ||
			slices.ContainsFunc(entries, func(f poly.Frac) bool { return !s.Shows(s.Parameters(), f.Diff(v), check.NonNegative) }) {
			continue
		}
		if slices.ContainsFunc(s.DFE, has) || slices.ContainsFunc(slices.Concat(s.Known.Generation.V...), has) {
			rank[v] += 4 * len(entries)
		}
		if slices.ContainsFunc(s.Parameters().Facts(), func(f check.Fact) bool { return f.P.Has(v) }) {
			rank[v] += 2 * len(entries)
		}
		rank[v] += len(slices.DeleteFunc(slices.Clone(entries), has))
		rates = append(rates, v)
	}
	slices.SortStableFunc(rates, func(a, b int) int { return rank[a] - rank[b] })
	return rates
}

func (b *bifurcator) define(role Role, compartment int, value poly.Frac) poly.Frac {
	if _, constant := value.Constant(); constant {
		return value
	}
	b.Definitions = append(b.Definitions, Definition{role, compartment, b.symbol(role, compartment), value})
	return b.Var(b.symbol(role, compartment))
}

// linearize takes the Jacobian with symbols for the DFE and for each rate of leaving an infected compartment that is a sum.
func (b *bifurcator) linearize() {
	var support check.Face
	for i, x := range b.DFE {
		if !x.IsZero() {
			support |= check.FaceOf(i)
		}
	}
	b.at, b.jacobian = b.At(support), b.Jacobian(support, b.Kept())
	for _, a := range b.Atoms {
		b.at[a.Var] = a.AtDFE
	}
	for k, row := range b.jacobian {
		for j := range row {
			row[j], _ = row[j].Subs(b.at) // only the atoms are left, and they are positive
		}
		if i := slices.Index(b.Infected, b.Kept()[k]); i >= 0 {
			if outflow := b.Known.Generation.V[i][i]; outflow.Num().Len() > 1 && outflow.Den().IsConstant() && !outflow.Has(b.Parameter) {
				row[k] = row[k].Add(outflow).Sub(b.define(Outflow, b.Infected[i], outflow))
			}
		}
	}
}

func (b *bifurcator) positions(compartments []int) (list []int) {
	for _, i := range compartments {
		list = append(list, slices.Index(b.Kept(), i))
	}
	return list
}

func (b *bifurcator) build(block []int) bool {
	b.linearize()
	members := lists.Pick(b.Infected, block)
	matrix := lists.Principal(b.jacobian, b.positions(members))
	if slices.ContainsFunc(b.DFE, func(f poly.Frac) bool { return f.Has(b.Parameter) }) {
		matrix = lists.Principal(b.Known.Generation.Linear, block)
	}
	line := poly.Det(matrix).Num().Coeffs(b.Parameter)
	if len(line) != 2 {
		return false
	}
	b.Critical = poly.NewFrac(line[0].Neg(), line[1])
	var okRight, okLeft bool
	b.Right, okRight = b.nullVector(Right, b.jacobian, b.Kept(), members[0])
	b.Left, okLeft = b.nullVector(Left, check.Transposed(lists.Principal(b.jacobian, b.positions(b.Infected))), b.Infected, members[0])
	if !okRight || !okLeft {
		return false
	}
	for _, t := range b.Totals {
		b.Right[t.Eliminated] = b.define(Right, t.Eliminated, b.Dot(t.Weights, b.Right).Div(t.Weights[t.Eliminated]).Neg())
	}
	slope := b.Along(b.Dot(b.Left, b.Rates), b.Right)
	drift := lists.Map(b.DFE, func(x poly.Frac) poly.Frac { return x.Diff(b.Parameter) })
	b.A, okRight = b.Along(slope, b.Right).Subs(b.at)
	b.B, okLeft = slope.Diff(b.Parameter).Add(b.Along(slope, drift)).Subs(b.at)
	return okRight && okLeft
}

// nullVector sets one entry to 1, and solves the other compartments' equations block by block.
func (b *bifurcator) nullVector(role Role, matrix [][]poly.Frac, compartments []int, fixed int) ([]poly.Frac, bool) {
	vector, solved, first := b.zeros(len(b.State)), check.FaceOf(slices.Index(compartments, fixed)), slices.Index(compartments, fixed)
	vector[fixed] = b.Int(1)
	free := slices.Clone(matrix)
	free[first] = b.zeros(len(matrix))
	left := repeat(check.Blocks(free), func(block []int) bool {
		var sides [][]poly.Frac
		for _, row := range block {
			for column, entry := range free[row] {
				if !entry.IsZero() && !solved.Has(column) && !slices.Contains(block, column) {
					return false
				}
			}
			sides = append(sides, []poly.Frac{b.Dot(free[row], lists.Pick(vector, compartments)).Neg()})
		}
		values, ok := poly.Solve(lists.Principal(free, block), sides)
		for k := range values {
			vector[compartments[block[k]]] = b.define(role, compartments[block[k]], values[k][0])
			solved |= check.FaceOf(block[k])
		}
		return ok || block[0] == first
	})
	return vector, len(left) == 0
}

// Forward writes out the symbols of b, and tries to prove that the bifurcation is always forward. It also returns
// the coefficients written out, unless that outruns the budget.
func (s *Search) Forward(b *Bifurcation) (coefficients []poly.Frac, forward bool) {
	forward = s.within(usualWork, func() bool {
		values, defined := map[int]poly.Frac{}, true
		open := func(formulas ...poly.Frac) (out []poly.Frac) {
			for _, f := range formulas {
				f, ok := f.Subs(values)
				out, defined = append(out, f), defined && ok
			}
			return out
		}
		for i, v := range s.Starred {
			values[v] = s.DFE[i]
		}
		for _, d := range b.Definitions {
			if d.Role == Outflow {
				values[d.Var] = open(d.Value)[0]
			}
		}
		values[b.Parameter] = open(b.Critical)[0]
		for i, v := range s.Starred {
			values[v] = open(s.DFE[i])[0]
		}
		for _, d := range b.Definitions {
			values[d.Var] = open(d.Value)[0]
		}
		argument := check.CentreManifold{Parameter: b.Parameter, Left: open(b.Left...), Right: open(b.Right...)}
		if both := open(b.A, b.B); defined {
			coefficients = both
		}
		return defined && s.Argue(argument)
	})
	return coefficients, forward
}
