package check

import (
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

func init() {
	method[RouthHurwitz]("routh-hurwitz")
	method[Unstable]("unstable")
	method[Holds]("holds")
	method[Contraposition]("contraposition")
}

// Blocks lists the irreducible diagonal blocks of a matrix.
func Blocks(a [][]poly.Frac) (blocks [][]int) {
	reach := make([]Face, len(a))
	for i, row := range a {
		for j, x := range row {
			if i == j || !x.IsZero() {
				reach[i] |= FaceOf(j)
			}
		}
	}
	for k := range a {
		for i := range a {
			if reach[i].Has(k) {
				reach[i] |= reach[k]
			}
		}
	}
	for i := range a {
		block := lists.Where(len(a), func(j int) bool { return reach[i].Has(j) && reach[j].Has(i) })
		if block[0] == i {
			blocks = append(blocks, block)
		}
	}
	return blocks
}

// Transposed turns a matrix that is not empty.
func Transposed(a [][]poly.Frac) [][]poly.Frac {
	out := make([][]poly.Frac, len(a[0]))
	for _, row := range a {
		for j, x := range row {
			out[j] = append(out[j], x)
		}
	}
	return out
}

// Factors splits the characteristic polynomial of a matrix into monic factors, each as 1, a1, ..., an.
func (p *Problem) Factors(a [][]poly.Frac) (factors [][]poly.Frac) {
	for _, block := range Blocks(a) {
		coefficients, _ := poly.CommonDenominator(poly.CharPoly(lists.Principal(a, block)))
		whole := p.Ring.Int(0)
		for _, c := range coefficients {
			whole = whole.Mul(p.Ring.Var(p.X)).Add(c)
		}
		_, parts := whole.Factor()
		for _, part := range parts {
			var monic []poly.Frac
			c := part.P.Coeffs(p.X)
			for _, x := range slices.Backward(c) {
				monic = append(monic, poly.NewFrac(x, c[len(c)-1]))
			}
			if len(monic) > 1 {
				factors = append(factors, slices.Repeat([][]poly.Frac{monic}, part.Exp)...)
			}
		}
	}
	return factors
}

// hurwitz demands that all eigenvalues of a have negative real parts on r, by the test of Liénard and Chipart.
func (c *Checker) hurwitz(r *Region, a [][]poly.Frac) {
	factors := c.Factors(a)
	for _, monic := range factors {
		for _, x := range monic[1:] {
			c.need(Coefficient, r, x, Positive)
		}
	}
	for _, monic := range factors {
		minors := poly.FirstHurwitz(monic, len(monic)-2)
		for k := len(minors); k >= 2; k -= 2 {
			c.need(Determinant, r, minors[k-1], Positive)
		}
	}
}

// metzler demands that a be non-negative off its diagonal, and that -a be a non-singular M-matrix.
func (c *Checker) metzler(topic Topic, r *Region, a [][]poly.Frac) {
	for i, row := range a {
		require(len(row) == len(a), "a matrix is not square")
		for j, x := range row {
			if c.defined(r, x); i != j && !x.IsZero() {
				c.need(Routine, r, x, NonNegative)
			}
		}
	}
	for _, block := range Blocks(a) {
		for k := range block {
			c.need(topic, r, negatedDet(lists.Principal(a, block[:k+1])), Positive)
		}
	}
}

// Linearized is an equilibrium at which the Jacobian is taken.
type Linearized struct {
	Face  Face   // empty for the DFE
	Given []Fact // a condition, in the Starred variables
	Chart []Step // changes of variables to make first, which keep determinants short
}

// Where is the region of the equilibria with support f that meet a condition.
func (c *Checker) Where(f Face, given []Fact) *Region {
	return c.Equilibria(f).With(c.placed(f, given)...)
}

func (c *Checker) placed(f Face, given []Fact) (facts []Fact) {
	for _, g := range given {
		facts = append(facts, That(g.P.Subs(c.coordinates(f)), g.Is))
	}
	return facts
}

// coordinates gives the Starred variables their values at an equilibrium with support f.
func (c *Checker) coordinates(f Face) map[int]poly.Frac {
	at, values := c.At(f), map[int]poly.Frac{}
	for i, v := range c.Starred {
		values[v] = at[c.State[i]]
	}
	return values
}

func (l Linearized) jacobian(c *Checker) (*Region, [][]poly.Frac) {
	c.checkTotals()
	if l.Face == 0 {
		c.use(Threshold)
	}
	r, a := c.Where(l.Face, l.Given), c.Jacobian(l.Face, c.Kept())
	require(a != nil, "the Jacobian is undefined")
	for _, step := range l.Chart {
		change, err := r.Apply(step)
		require(err == nil && !slices.Contains(step.New[:], c.X), "a change of variables does not apply")
		for _, row := range a {
			for j := range row {
				row[j], err = change.Of(row[j])
				require(err == nil, "a change of variables does not apply")
			}
		}
		r = change.To
	}
	return r, a
}

// RouthHurwitz shows that equilibria are locally asymptotically stable.
type RouthHurwitz struct{ Linearized }

func (a RouthHurwitz) verify(c *Checker) {
	c.hurwitz(a.jacobian(c))
	if len(a.Given) == 0 {
		c.give(Stable(a.Face))
	}
}

// Unstable shows that equilibria have an eigenvalue with a positive real part. If there were none, no coefficient
// and no Hurwitz determinant of a factor could be negative.
type Unstable struct {
	Linearized
	Factor, Index int // Index counts the coefficients from 1, and then the determinants
}

func (a Unstable) verify(c *Checker) {
	r, matrix := a.jacobian(c)
	monic := c.Factors(matrix)[a.Factor]
	if a.Index < len(monic) {
		c.need(Coefficient, r, monic[a.Index], Negative)
		return
	}
	k := a.Index - len(monic) + 1
	require(k < len(monic), "there is no such determinant")
	c.need(Determinant, r, poly.FirstHurwitz(monic, k)[k-1], Negative)
}

// Holds shows the sign of a formula in the parameters and the Starred variables, at equilibria that meet a condition.
type Holds struct {
	Face  Face // empty for the DFE, or if no coordinate occurs
	Given []Fact
	Goal  poly.Frac
	Is    Sign
}

func (a Holds) verify(c *Checker) {
	require(!c.Cornered(a.Goal), "a corner is not taken at the equilibrium")
	if a.Face == 0 && c.DFE == nil {
		c.need(Main, c.parameters.With(a.Given...), a.Goal, a.Is)
		return
	}
	c.need(Main, c.Where(a.Face, a.Given), subs(a.Goal, c.coordinates(a.Face)), a.Is)
}

// Contraposition shows what Holds does, the other way round: where the formula has another sign, one of the given
// facts is false.
type Contraposition struct {
	Holds
	Denied int
}

func (a Contraposition) verify(c *Checker) {
	denied, others := a.Given[a.Denied], slices.Delete(slices.Clone(a.Given), a.Denied, a.Denied+1)
	Holds{Face: a.Face, Given: a.Given, Goal: a.Goal.Den().Frac(), Is: NonZero}.verify(c)
	Holds{Face: a.Face, Given: append(others, That(a.Goal, Any&^a.Is)), Goal: denied.P.Frac(), Is: Any &^ denied.Is}.verify(c)
}
