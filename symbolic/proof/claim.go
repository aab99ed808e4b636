package proof

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/problem"
)

// Claim tries to prove a claim for all admissible parameters that meet its condition; its scenario is ignored.
// Formulas may use R0, hurwitz(k) and dfe.NAME. A claim at "endemic" is about every endemic equilibrium, and so is
// true if there is none. Conserved totals have their initial values. The result has no Argument.
func (p *Prover) Claim(c dsl.Claim) Result {
	if err := p.contradictory(); err != nil {
		return Result{Obstacle: notesOf(err)}
	}
	result := p.claim(p.root, c)
	if !result.Proved && c.Kind == dsl.ClaimGloballyStable && c.When != nil {
		// The theorem may need the condition, as far as that is about parameters.
		var assumed []*dsl.Expr
		for _, part := range problem.Conjuncts(c.When) {
			if !part.Contains(dsl.OpCompartment) && !part.Contains(dsl.OpResult) {
				assumed = append(assumed, part)
			}
		}
		if assumed != nil {
			result = p.claim(p.root.assuming(assumed...), c)
		}
	}
	if result.Proved || c.At != "dfe" && !c.Comparison.Contains(dsl.OpResult) && !c.When.Contains(dsl.OpResult) {
		return result
	}
	if needed := p.root.theory(true).anchorage(); needed != nil && p.claim(p.root.assuming(needed...), c).Proved {
		result.Proviso = needed
	}
	return result
}

// anchorage lists conditions under which R0 has the one formula, if the ranges do not see to that.
func (t *theory) anchorage() (conditions []*dsl.Expr) {
	if t.err != nil || t.generation == nil {
		return nil
	}
	if conditions = t.existence(DFELocal); conditions == nil {
		t.Ring.Try(variantWork*t.search.Effort, func() {
			if t.search.Seek(check.Threshold) && !t.anchored() && !t.search.Argue(check.LocalThreshold{}) {
				conditions = t.sufficient(t.search.Unmet)
			}
		})
	}
	return conditions
}

func (p *Prover) claim(root *branch, c dsl.Claim) Result {
	return root.prove(theoremWork*p.effort, func(b *branch) attempt {
		own := c
		own.Comparison, own.When = b.rewrite(c.Comparison), b.rewrite(c.When)
		t := b.theory(true)
		a := attempt{theory: t, tried: []prose.Note{prose.New("tried.claim")}}
		if a.search = func() bool { return t.claim(own) }; c.At == "dfe" {
			a.missing = t.noThreshold
		}
		if len(b.closed()) > 0 && jumps(c.Comparison, c.When) {
			a.missing = prose.New("open.edges")
		}
		return a.silently()
	})
}

func (t *theory) claim(c dsl.Claim) bool {
	s, faces := t.search, []check.Face{0}
	if c.At == "endemic" {
		if !s.Seek(check.Faces) {
			return false
		}
		faces = s.Known.Live
	} else if c.At == "dfe" && !t.anchored() {
		return false
	}
	for _, face := range faces {
		at := place{t, face, c.At != ""}
		cases := [][]check.Fact{nil}
		if c.When != nil {
			if read, ok := problem.Alternatives(c.When, true, at.read); ok { // else it is left out, which claims more
				cases = read
			}
		}
		for _, given := range cases {
			if !at.claim(c, at.explained(given)) {
				return false
			}
		}
	}
	return true
}

// place is where a claim is read: at the equilibria with one support, or among the parameters alone.
type place struct {
	*theory
	face        check.Face
	equilibrium bool
}

func (at place) claim(c dsl.Claim, given []check.Fact) bool {
	s, r0 := at.search, &dsl.Expr{Op: dsl.OpResult, Name: "R0"}
	beyond := func(op dsl.Op) bool { return at.compare(dsl.Node(op, r0, dsl.Int(1)), given) }
	switch endemic := at.face != 0; {
	case c.Kind == dsl.ClaimComparison:
		return lists.All(problem.Conjuncts(c.Comparison), func(e *dsl.Expr) bool { return at.compare(e, given) })
	case !at.equilibrium:
		return false
	case c.Kind == dsl.ClaimStable && endemic:
		return s.Theorem(string(EndemicLocal)) || len(given) > 0 && s.Hurwitz(at.face, given)
	case c.Kind == dsl.ClaimStable:
		return s.Seek(check.DFEStable) && beyond(dsl.OpLess) || s.Hurwitz(0, given)
	case c.Kind == dsl.ClaimUnstable:
		return !endemic && beyond(dsl.OpGreater) || s.Unstable(at.face, given)
	case endemic && len(s.Known.Live) > 1:
		// Unless the condition picks out an equilibrium, the claim is false where R0 > 1 and there is none.
		return s.Dominates(at.face, given) && (c.When.Contains(dsl.OpCompartment) || at.anchored() && s.Seek(check.Exists))
	case endemic:
		return at.anchored() && s.Theorem(string(EndemicGlobal)) && (s.Theorem(string(EndemicThreshold)) || beyond(dsl.OpGreater))
	}
	return s.Seek(check.DFEStable, check.DFEAttracts) && (beyond(dsl.OpLess) || beyond(dsl.OpLessEqual) && s.Seek(check.DFECritical))
}

func (at place) compare(e *dsl.Expr, given []check.Fact) bool {
	if at.bySignsOfMinors(e, given) {
		return true
	}
	is, ok := problem.Relations[e.Op]
	if !ok {
		return false
	}
	gap, defined := at.read(dsl.Node(dsl.OpSub, e.Args[0], e.Args[1]))
	if !defined {
		return false
	}
	given = slices.Concat(given, at.KernelsOf(at.search.Where(at.face, given), gap.Num(), gap.Den()))
	return at.search.Holds(check.Holds{Face: at.face, Given: given, Goal: gap, Is: is})
}

// explained adds to a condition what is known of the functions in it.
func (at place) explained(given []check.Fact) []check.Fact {
	ps := lists.Map(given, func(f check.Fact) poly.Poly { return f.P })
	return slices.Concat(given, at.KernelsOf(at.search.Where(at.face, given), ps...))
}

// read gives compartments their values at the equilibrium, and computed quantities their formulas.
func (at place) read(e *dsl.Expr) (poly.Frac, bool) {
	reader, known, values := at.Space.NewReader(), true, map[int]poly.Frac{}
	if at.equilibrium {
		reader.Bind = at.At(at.face)
	} else if e.Contains(dsl.OpCompartment) {
		return poly.Frac{}, false
	}
	e = dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if node.Op != dsl.OpResult {
			return node
		}
		formula := at.result(node, values)
		if known = known && formula != nil; formula == nil {
			return node
		}
		return formula
	})(e)
	f, defined := reader.Frac(e)
	if !known || !defined {
		return f, false
	}
	return at.Space.Subs(f, values)
}

// result is the formula of a computed quantity, or nil. A long one is a symbol, whose value it enters.
func (at place) result(e *dsl.Expr, values map[int]poly.Frac) *dsl.Expr {
	p := at.Problem
	group, name, _ := strings.Cut(e.Name, ".")
	compartment := at.Model.Lookup(name)
	isCompartment := compartment != nil && compartment.Op == dsl.OpCompartment
	switch {
	case e.Name == "hurwitz" && at.equilibrium:
		jacobian := p.Jacobian(at.face, p.Kept())
		if e.Index < 1 || e.Index > len(jacobian) {
			return nil
		}
		symbol := dsl.Symbol(e.String())
		values[at.Space.FreeVar(symbol)] = poly.FirstHurwitz(poly.CharPoly(jacobian), e.Index)[e.Index-1]
		return symbol
	case group == "endemic" && isCompartment && at.face != 0:
		return compartment
	case at.generation == nil || !at.anchored():
		return nil
	case e.Name == "R0" && at.search.Known.Generation.Power == 1:
		symbol := dsl.Symbol("#R0")
		values[at.Space.FreeVar(symbol)] = at.search.Known.Generation.T
		return symbol
	case e.Name == "R0":
		return at.generation.R0
	case group == "dfe" && isCompartment:
		return at.generation.State[compartment.Index]
	}
	return nil
}
