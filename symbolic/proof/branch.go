package proof

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// branch is a model, or a part of its parameter space. On a closed end of a range a model may lose a flow or a
// compartment, so a statement that resists as a whole is proved inside the range and on each end in turn.
type branch struct {
	*Prover
	model    *dsl.Model
	system   *symbolic.System
	rewrite  func(*dsl.Expr) *dsl.Expr // from the whole model's formulas to this one's
	edge     *dsl.Expr                 // the equation that made this branch, if one did
	special  bool                      // it has more conditions than open ranges
	theories map[bool]*theory
	inside   *branch
	parts    []*branch
}

func (p *Prover) newBranch(m *dsl.Model) *branch {
	return &branch{Prover: p, model: m, system: symbolic.Derive(p.ctx, m), theories: map[bool]*theory{}, rewrite: func(e *dsl.Expr) *dsl.Expr { return e }}
}

// theory states the branch, with its conserved totals fixed or free.
func (b *branch) theory(fixed bool) *theory {
	if fixed = fixed && len(b.theory(false).Symbols) > 0; b.theories[fixed] == nil {
		b.theories[fixed] = b.newTheory(b.model, b.system, fixed)
		b.theories[fixed].special = b.special
	}
	return b.theories[fixed]
}

// used is the work done on the branch so far.
func (b *branch) used() (work int64) {
	for _, t := range b.theories {
		work += t.Ring.Used()
	}
	for _, part := range append(slices.Clip(b.parts), b.inside) {
		if part != nil {
			work += part.used()
		}
	}
	return work
}

// changed is a branch with a copy of the model, and the same infected compartments.
func (b *branch) changed(change func(m *dsl.Model)) *branch {
	m := b.model.With()
	m.Infected = b.system.Infected()
	change(m)
	next := b.newBranch(m)
	next.rewrite, next.special = b.rewrite, b.special
	return next
}

// assuming is the branch in which more conditions hold.
func (b *branch) assuming(conditions ...*dsl.Expr) *branch {
	next := b.changed(func(m *dsl.Model) { m.Assumptions = slices.Concat(m.Assumptions, conditions) })
	next.special = true
	return next
}

// opened is the branch without the ends of some ranges.
func (b *branch) opened(parameters ...int) *branch {
	return b.changed(func(m *dsl.Model) {
		for _, i := range parameters {
			m.Parameters[i].Range.LowClosed, m.Parameters[i].Range.HighClosed = false, false
		}
	})
}

// setting is the branch in which some parameters have one value. They stay in the list, unused.
func (b *branch) setting(value *big.Rat, parameters ...int) *branch {
	put := system.Placing(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpParameter && slices.Contains(parameters, e.Index) {
			return dsl.Number(value)
		}
		return e
	})
	next := b.opened(parameters...).changed(func(m *dsl.Model) {
		*m = *m.Rewritten(put)
		m.Flows = slices.DeleteFunc(m.Flows, func(flow dsl.Flow) bool { return flow.Rate.IsInt(0) })
	})
	next.special = true
	next.rewrite = func(e *dsl.Expr) *dsl.Expr { return put(b.rewrite(e)) }
	return next
}

// closed lists the parameters whose ranges hold an end.
func (b *branch) closed() (parameters []int) {
	for i, p := range b.model.Parameters {
		if p.Range.LowClosed && p.Range.Low != nil || p.Range.HighClosed && p.Range.High != nil {
			parameters = append(parameters, i)
		}
	}
	return parameters
}

// interior is the branch without the ends of any range.
func (b *branch) interior() *branch {
	if len(b.closed()) == 0 {
		return b
	}
	if b.inside == nil {
		b.inside = b.opened(b.closed()...)
	}
	return b.inside
}

// split parts the range of one closed parameter into its inside and its ends.
func (b *branch) split() []*branch {
	if b.parts == nil {
		i := b.closed()[0]
		b.parts = []*branch{b.opened(i)}
		r := b.model.Parameters[i].Range
		for k, end := range []*big.Rat{r.Low, r.High} {
			if end != nil && []bool{r.LowClosed, r.HighClosed}[k] {
				part := b.setting(end, i)
				part.edge = dsl.Node(dsl.OpEqual, b.model.Parameter(i), dsl.Number(end))
				b.parts = append(b.parts, part)
			}
		}
	}
	return b.parts
}

// prove makes an attempt on the whole branch, and failing that on its parts.
func (b *branch) prove(work int64, try func(*branch) attempt) Result {
	start := b.used()
	whole := try(b).run(work)
	brittle := jumps(b.model.Rates()...)
	if whole.Proved && !brittle || len(b.closed()) == 0 {
		return whole
	}
	inside := try(b.interior()).run(work)
	if !inside.Proved {
		return inside
	}
	var edges []*dsl.Expr
	left := maxBranches * b.effort
	root := b
	var covered func(b *branch, path []*dsl.Expr) (found *cover, failed []*dsl.Expr)
	covered = func(b *branch, path []*dsl.Expr) (*cover, []*dsl.Expr) {
		all := &cover{}
		for _, part := range b.split() {
			path := slices.Clip(path)
			if part.edge != nil {
				if path = append(path, part.edge); !slices.ContainsFunc(edges, func(e *dsl.Expr) bool { return e.String() == part.edge.String() }) {
					edges = append(edges, part.edge)
				}
			}
			if left--; left < 0 || root.used()-start > 3*work {
				return nil, nil
			}
			result := inside
			if len(path)+len(part.closed()) > 0 {
				if result = (Result{}); !brittle || len(part.closed()) == 0 {
					result = try(part).silently().run(work)
				}
			}
			switch {
			case result.Proved:
				all.parts = append(all.parts, result.Evidence.cover)
			case len(part.closed()) == 0:
				return nil, path
			default:
				found, failed := covered(part, path)
				if all.parts = append(all.parts, found); found == nil {
					return nil, failed
				}
			}
		}
		return all, nil
	}
	switch found, failed := covered(b, nil); {
	case found != nil:
		inside.Argument = append(inside.Argument, Step{prose.New("step.edges"), []prose.Note{prose.New("proof.edges", prose.Math(edges...))}})
		inside.Evidence = &Evidence{id: inside.Evidence.id, cover: found}
		return inside
	case failed != nil:
		return Result{Obstacle: []prose.Note{prose.New("open.edge", prose.Math(failed...))}}
	}
	return Result{Obstacle: []prose.Note{prose.New("open.edges"), prose.New("open.budget")}}
}

// jumps reports whether a formula may differ on the end of a range from its limit, as if(p > 0, a, b) and 0^p do.
// Formulas are simplified for the inside of each range.
func jumps(formulas ...*dsl.Expr) bool {
	return dsl.Occurs(func(e *dsl.Expr) bool {
		compares := slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return arg.Op.IsComparison() })
		return e.Op == dsl.OpIf || e.Op == dsl.OpPow && e.Args[1].Contains(dsl.OpParameter) || compares && e.Op < dsl.OpLess
	}, formulas...)
}

// silently is the attempt without the wording of its argument.
func (a attempt) silently() attempt {
	a.argument = func(*narrator) []Step { return nil }
	return a
}
