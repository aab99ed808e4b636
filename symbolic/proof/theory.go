package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/problem"
	"github.com/epi-lang/epi/symbolic/proof/internal/search"
)

// theory is a model stated as a problem, with the search on it and the checker that goes through the search's lemmas.
type theory struct {
	*problem.Statement
	system      *symbolic.System
	generation  *symbolic.NextGeneration // nil if noThreshold is set
	err         error                    // why nothing can be proved
	noThreshold error                    // why nothing about R0 can

	special   bool // it has conditions that the model has not
	search    *search.Search
	checker   *check.Checker
	obstacles map[ID]*check.Obligation // where the search for a theorem stuck
	narration *narrator
}

// newTheory states a model, with its conserved totals fixed or free.
func (p *Prover) newTheory(m *dsl.Model, system *symbolic.System, fixed bool) *theory {
	t := &theory{Statement: problem.New(p.ctx, m, system.Infected()), system: system, obstacles: map[ID]*check.Obligation{}}
	t.Prover.Tries = int(min(3+p.effort, 24))
	if t.err = system.NoFormulas(); t.err == nil && !t.Ring.Try(theoremWork*p.effort, func() { t.err = t.state(fixed, p.effort) }) {
		t.err = prose.New("open.budget")
	}
	return t
}

func (t *theory) state(fixed bool, effort int64) error {
	hints := search.Hints{Populations: t.system.Network().Populations, Unknown: t.Space.FreeVar(dsl.Symbol(unknownName))}
	if err := t.Derive(t.system.Conserved(), fixed); err != nil {
		return err
	}
	for _, rate := range t.Model.Rates() {
		hints.Summands = append(hints.Summands, t.spread(rate))
	}
	t.noThreshold = t.locate()
	if err := t.Explain(); err != nil {
		return err
	}
	if t.noThreshold == nil {
		t.noThreshold = t.linearize()
	}
	if t.noThreshold != nil {
		t.DFE, t.generation = nil, nil
	}
	t.search, t.checker = search.New(t.Problem, hints, t.Prover, effort), check.New(t.Problem)
	return nil
}

// spread multiplies out the brackets of a formula that is defined, so that no term gets a denominator that is not its own.
func (t *theory) spread(e *dsl.Expr) (summands []poly.Frac) {
	scaled := func(list []poly.Frac, by poly.Frac) (out []poly.Frac) {
		for _, x := range list {
			out = append(out, x.Mul(by))
		}
		return out
	}
	value, _ := t.Space.Frac(e)
	if value.IsZero() || !t.Space.HasState(value.Den().Frac()) {
		return []poly.Frac{value}
	}
	switch e.Op {
	case dsl.OpNamed, dsl.OpNew:
		return t.spread(e.Args[0])
	case dsl.OpNeg:
		return scaled(t.spread(e.Args[0]), t.Int(-1))
	case dsl.OpAdd:
		return append(t.spread(e.Args[0]), t.spread(e.Args[1])...)
	case dsl.OpSub:
		return append(t.spread(e.Args[0]), scaled(t.spread(e.Args[1]), t.Int(-1))...)
	case dsl.OpMul:
		right := t.spread(e.Args[1])
		for _, factor := range t.spread(e.Args[0]) {
			summands = append(summands, scaled(right, factor)...)
		}
		return summands
	case dsl.OpDiv:
		below, _ := t.Space.Frac(e.Args[1])
		return scaled(t.spread(e.Args[0]), below.Inv())
	}
	return []poly.Frac{value}
}

// locate reads the state at which R0 is taken.
func (t *theory) locate() (err error) {
	if t.generation, err = t.system.NextGeneration(); err != nil {
		return err
	}
	var defined bool
	if t.DFE, defined = t.Read(t.generation.State...); !defined || t.DFE == nil {
		return prose.New("open.noFormula")
	}
	return nil
}

func (t *theory) anchored() bool { return t.search.Seek(check.Anchored) }

// linearize finds F from the new infections.
func (t *theory) linearize() error {
	p := t.Problem
	split, err := t.system.Split()
	if err != nil {
		return err
	}
	births, defined := t.Read(split.NewInfections...)
	for _, birth := range births {
		row := make([]poly.Frac, len(p.Infected))
		for k, j := range p.Infected {
			var ok bool
			row[k], ok = p.Diff(p.NearDFE(birth), j).Subs(p.At(0))
			defined = defined && ok
		}
		p.F = append(p.F, row)
	}
	if !defined {
		return prose.New("r0.notSmooth")
	}
	return nil
}

// verify has the checker go through the lemmas that it has not seen.
func (t *theory) verify() (valid bool) {
	t.Ring.Try(checkWork*t.search.Effort, func() {
		unseen := t.search.Known.Lemmas[len(t.checker.Known.Lemmas):]
		valid = !slices.ContainsFunc(unseen, func(l *check.Accepted) bool { return t.checker.Accept(l.Lemma) != nil })
	})
	return valid
}
