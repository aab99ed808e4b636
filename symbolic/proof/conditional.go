package proof

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Conditional is a theorem that is proved where some conditions on the parameters hold.
type Conditional struct {
	Conditions []*dsl.Expr
	Argument   []Step
	Evidence   *Evidence
}

// condition narrows a model: by inequalities, and by setting parameters to zero.
type condition struct {
	inequalities []*dsl.Expr
	zero         []int
	subcritical  bool // it keeps R0 below 1, which suits a theorem about that case
}

// Conditionals looks for simple conditions under which a theorem can be proved, such as that the disease kills
// nobody. All calls share one budget.
func (p *Prover) Conditionals(id ID) (found []Conditional) {
	const wanted = 2
	whole := p.root.interior()
	t := whole.theory(false)
	if t.err != nil || id == Cooperative || p.contradictory() != nil {
		return nil
	}
	if id != NonNegative && id != Bounded && t.burnsOut() {
		return nil
	}
	inside := p.root.openRanges()
	needed, allowance := t.existence(id), min(p.spare, spareWork*p.effort/2)
	var proved []condition
	for _, c := range append([]condition{{}}, t.conditions(id)...) {
		if allowance <= 0 || len(found) == wanted || slices.ContainsFunc(proved, c.implies) {
			continue
		}
		under := condition{inequalities: slices.Concat(withoutParameters(needed, c.zero), c.inequalities), zero: c.zero}
		b := p.variant(whole, under)
		before := b.used()
		if len(b.theories) == 0 {
			before -= deriveWork
		}
		if v := b.theory(false); v.err == nil && (c.subcritical && !v.vacuous() || v.isLike(t)) {
			if result := v.attempt(id).run(min(allowance, variantWork*p.effort)); result.Proved {
				proved = append(proved, c)
				result.Evidence.under, result.Evidence.interior = under, len(inside) > 0
				found = append(found, Conditional{slices.Concat(c.formulas(t.Model), withoutParameters(slices.Concat(needed, inside), c.zero)), rewritten(result.Argument, v.namesWithin(t)), result.Evidence})
			}
		}
		allowance, p.spare = allowance-(b.used()-before), p.spare-(b.used()-before)
	}
	return slices.DeleteFunc(found, func(c Conditional) bool { return len(c.Conditions) == 0 })
}

// namesWithin renames a variant's abbreviations, so that none has another meaning in the whole model's proofs.
func (t *theory) namesWithin(whole *theory) func(*dsl.Expr) *dsl.Expr {
	abbreviations := func(t *theory) (names []*dsl.Expr) {
		if t.generation != nil {
			names = dsl.Definitions(append(slices.Concat(t.generation.V...), slices.Concat(t.generation.VInverse...)...)...)
		}
		return names
	}
	own, theirs := abbreviations(t), abbreviations(whole)
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		named := func(other *dsl.Expr) bool { return other.Name == e.Name }
		if e.Op != dsl.OpNamed || !slices.ContainsFunc(own, named) || t.Model.Lookup(e.Name) != nil {
			return e
		}
		if k := slices.IndexFunc(theirs, func(other *dsl.Expr) bool { return other.Args[0].String() == e.Args[0].String() }); k >= 0 {
			return theirs[k]
		}
		return dsl.Named(e.Name+"'", e.Args[0])
	})
}

func rewritten(steps []Step, rewrite func(*dsl.Expr) *dsl.Expr) []Step {
	each := func(formulas []*dsl.Expr) []*dsl.Expr {
		if formulas == nil {
			return nil
		}
		return rewrite(dsl.Node(dsl.OpTuple, formulas...)).Args
	}
	for _, s := range steps {
		for k := range s.Notes {
			note := &s.Notes[k]
			note.Display = each(note.Display)
			for j := range note.Args {
				note.Args[j].Math = each(note.Args[j].Math)
			}
		}
	}
	return steps
}

// deriveWork is charged for the formulas of each new variant, whose work another ring counts.
const deriveWork = 2e6

func (c condition) implies(weaker condition) bool {
	return len(weaker.inequalities) == 0 && lists.All(weaker.zero, func(i int) bool { return slices.Contains(c.zero, i) })
}

func (c condition) formulas(m *dsl.Model) []*dsl.Expr {
	formulas := slices.Clone(c.inequalities)
	for _, i := range c.zero {
		formulas = append(formulas, dsl.Node(dsl.OpEqual, m.Parameter(i), dsl.Int(0)))
	}
	return formulas
}

func (p *Prover) variant(whole *branch, c condition) *branch {
	if len(c.inequalities)+len(c.zero) == 0 {
		return whole
	}
	key := fmt.Sprint(whole == p.root, c.inequalities, c.zero)
	if p.variants[key] == nil {
		p.variants[key] = whole.assuming(c.inequalities...).setting(new(big.Rat), c.zero...)
	}
	return p.variants[key]
}

// openRanges says that no parameter is on a closed end of its range.
func (b *branch) openRanges() (conditions []*dsl.Expr) {
	for _, i := range b.closed() {
		e, r := b.model.Parameter(i), b.model.Parameters[i].Range
		if r.Low != nil {
			e = dsl.Node(dsl.OpLess, dsl.Number(r.Low), e)
		}
		if r.High != nil {
			e = dsl.Node(dsl.OpLess, e, dsl.Number(r.High))
		}
		conditions = append(conditions, e)
	}
	return conditions
}

// withoutParameters drops the conditions that are about nothing else.
func withoutParameters(conditions []*dsl.Expr, parameters []int) []*dsl.Expr {
	return slices.DeleteFunc(slices.Clone(conditions), func(e *dsl.Expr) bool {
		return lists.All(dsl.Indices(dsl.OpParameter, e), func(i int) bool { return slices.Contains(parameters, i) })
	})
}

// burnsOut reports whether the model has no endemic equilibrium at all, as a closed SIR has none.
func (t *theory) burnsOut() (none bool) {
	t.Ring.Try(variantWork*t.search.Effort, func() { none = t.search.Seek(check.Faces) && len(t.search.Known.Live) == 0 })
	return none
}

// isLike reports whether a variant is still an epidemic model of the same kind, so that a theorem about it says something.
func (t *theory) isLike(whole *theory) (like bool) {
	t.Ring.Try(variantWork*t.search.Effort, func() {
		if whole.generation == nil {
			like = len(t.Infected) == 0 || t.generation == nil && t.search.Seek(check.Faces) && len(t.search.Known.Live) > 0
			return
		}
		if t.generation == nil || len(t.Totals) != len(whole.Totals) || !t.search.Seek(check.Threshold) {
			return
		}
		silent := func(f [][]poly.Frac) bool {
			return lists.All(slices.Concat(f...), func(x poly.Frac) bool { return x.IsZero() })
		}
		g := t.search.Known.Generation
		like = t.search.Seek(check.Faces) && len(t.search.Known.Live) > 0 && !t.search.Shows(t.search.Parameters(), t.Space.Int(1), check.Impossible) &&
			(g.Power == 0 || silent(whole.F) || !t.search.Shows(t.search.Parameters(), t.search.Excess(), check.NonPositive))
	})
	return like
}

// existence lists the conditions, not implied by the ranges, under which the DFE's formula is the right one.
func (t *theory) existence(id ID) (conditions []*dsl.Expr) {
	if t.generation == nil || id == NonNegative || id == Bounded {
		return nil
	}
	t.Ring.Try(variantWork*t.search.Effort, func() {
		if t.search.Seek(check.Threshold) {
			return
		}
		conditions = slices.Clone(t.generation.Conditions)
		if len(conditions) == 0 {
			t.search.Argue(check.NextGeneration{})
			conditions = t.sufficient(t.search.Unmet)
		}
	})
	return conditions
}
