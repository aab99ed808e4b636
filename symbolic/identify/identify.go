// Package identify finds which parameters a model's observations determine, if they
// are exact and cover all time: local structural identifiability.
//
// The method is Sedoglavic's (2002). An unknown is determined if its unit vector lies in
// the span of the gradients of the observations' Taylor coefficients, which are computed
// exactly, modulo a large prime, at a random point.
package identify

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// Options say what is unknown. By default every parameter and initial value is.
// A compartment stands for its initial value.
type Options struct {
	Unknown []*dsl.Expr // if not nil, all else is as the model gives it
	Known   []*dsl.Expr // these are as the model gives them
}

// Verdict says whether a quantity is determined.
type Verdict string

// The verdicts.
const (
	Determined   Verdict = "identifiable"
	Undetermined Verdict = "unidentifiable"
	Undecided    Verdict = "unknown"
)

// Result is what the observations tell. Its formulas are in the parameters of Model.
type Result struct {
	// Model has a further parameter, such as S(0), for each unknown initial value.
	Model                        *dsl.Model
	Identifiable, Unidentifiable []*dsl.Expr
	// The initial values are listed apart, unless Options.Unknown names them.
	IdentifiableInitial, UnidentifiableInitial []*dsl.Expr
	// Unseen are those of Unidentifiable on which no observation depends.
	Unseen []*dsl.Expr
	// Combinations are determined, though their parameters are not. Missing more exist, but were not found.
	Combinations []*dsl.Expr
	Missing      int
	// Fix are as few parameters as make all others identifiable once they are known.
	Fix []*dsl.Expr
	// R0 is about R0Formula, which may be nil.
	R0        Verdict
	R0Formula *dsl.Expr
	// Switches says that the result assumes data from before and after each event and switch.
	Switches bool
}

// Analyze decides for each unknown whether the observations determine it, up to finitely many
// values. The error is a prose.Note if the question has no answer.
func Analyze(ctx context.Context, m *dsl.Model, options Options) (*Result, error) {
	if len(m.Observations) == 0 {
		return nil, prose.New("identify.nothingObserved")
	}
	e, asked := pose(m, options)
	s := &search{experiment: e, ctx: ctx}
	p, err := s.point(0)
	if err != nil {
		return nil, err
	}
	r := &Result{Model: e.model, Switches: e.switched}
	var known space
	var seen []*dsl.Expr
	for column, index := range e.unknown {
		name, alone := e.model.Parameter(index), unit(len(e.unknown), column)
		switch determined := p.told.holds(alone); {
		case column >= asked && determined:
			r.IdentifiableInitial = append(r.IdentifiableInitial, name)
		case column >= asked:
			r.UnidentifiableInitial = append(r.UnidentifiableInitial, name)
		case determined:
			r.Identifiable = append(r.Identifiable, name)
			known.include(alone)
		case slices.ContainsFunc(p.told.rows, func(row vector) bool { return row[column] != 0 }):
			r.Unidentifiable, seen = append(r.Unidentifiable, name), append(seen, name)
		default:
			r.Unidentifiable, r.Unseen = append(r.Unidentifiable, name), append(r.Unseen, name)
		}
	}
	r.Fix = e.toFix(p, asked)
	wanted := len(r.Unidentifiable) - len(r.Fix)
	r.Combinations = s.combinations(seen, r.Identifiable, &known, wanted)
	r.Missing = wanted - len(r.Combinations)
	if options.Unknown == nil {
		r.R0, r.R0Formula = s.reproduction(forR0(m, e.model))
	} else {
		r.R0, r.R0Formula = s.reproduction(e.model)
	}
	return r, ctx.Err()
}

// pose makes every unknown a parameter. The first ones, as many as asked, are those to report on in full.
func pose(m *dsl.Model, options Options) (e *experiment, asked int) {
	e = &experiment{}
	for _, o := range m.Observations {
		e.outputs = append(e.outputs, o.Expr)
	}
	var indices []int
	if options.Unknown != nil {
		e.model, e.unknown = m.Freeing(options.Unknown...)
		asked = len(e.unknown)
	} else {
		for i := range m.Parameters {
			if !isListed(options.Known, m.Parameter(i)) {
				e.unknown = append(e.unknown, i)
			}
		}
		asked = len(e.unknown)
		e.model, indices = m.Freeing(e.unknownStarts(m, options.Known)...)
		e.unknown = append(e.unknown, indices...)
	}
	e.values = symbolic.Typical(e.model)
	for i, value := range e.model.Values() {
		if e.model.Parameters[i].Value != nil {
			e.values[i] = value
		}
	}
	return e, asked
}

// unknownStarts are the initial values that need an unknown of their own. One that is written
// with a parameter that serves nothing else, as in I = I0, has that parameter for its unknown.
func (e *experiment) unknownStarts(m *dsl.Model, known []*dsl.Expr) (starts []*dsl.Expr) {
	formulas := append(m.Rates(), e.outputs...)
	for _, event := range m.Events {
		formulas = append(formulas, event.At, event.Every, event.When)
		for _, a := range event.Assignments {
			formulas = append(formulas, a.Value)
		}
	}
	acting := dsl.Indices(dsl.OpParameter, formulas...)
	taken, spoken := slices.Clone(acting), map[int]bool{}
	for _, plain := range []bool{true, false} {
		for i, c := range m.Compartments {
			if (c.Initial.Op == dsl.OpParameter) != plain || isListed(known, m.Compartment(i)) {
				continue
			}
			used := dsl.Indices(dsl.OpParameter, c.Initial)
			if own := slices.IndexFunc(used, func(p int) bool { return !slices.Contains(taken, p) && slices.Contains(e.unknown, p) }); own >= 0 {
				taken, spoken[i] = append(taken, used...), true
			}
		}
	}
	for i := range m.Compartments {
		if !spoken[i] && !isListed(known, m.Compartment(i)) {
			starts = append(starts, m.Compartment(i))
		}
	}
	return starts
}

// toFix prefers the parameters declared last, since a file tends to begin with those of transmission.
func (e *experiment) toFix(p *point, asked int) (fix []*dsl.Expr) {
	var told space
	for _, row := range p.told.rows {
		told.include(row)
	}
	for column := asked - 1; column >= 0; column-- {
		if told.include(unit(len(e.unknown), column)) {
			fix = append(fix, e.model.Parameter(e.unknown[column]))
		}
	}
	slices.Reverse(fix)
	return fix
}

func isListed(list []*dsl.Expr, name *dsl.Expr) bool {
	return slices.ContainsFunc(list, func(e *dsl.Expr) bool { return e.Op == name.Op && e.Index == name.Index })
}
