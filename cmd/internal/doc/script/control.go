package script

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"text/template"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

// sweepProgram is what a template of the optimality system shows. Its formulas read one
// vector: the states, the cost so far, the adjoints, the controls and the multipliers.
type sweepProgram struct {
	program
	Variables                []item
	Compartments             int
	Adjoints, Terminal       block
	Final                    block
	Controls                 []string
	Low, High, Laws, Slopes  block
	Explicit                 []int // for each control, 1 if Laws has its formula
	Limited, Bounds          block
	Kinds, Directions, Equal []int // of each limit; a kind is a dsl.LimitKind
	Sense, Steps             int
}

// whyNoSweep is the reason that a model's control problem cannot be written for a target, or nil.
func whyNoSweep(m *dsl.Model, target string) error {
	switch {
	case !slices.Contains([]string{"matlab", "python", "r"}, target):
		return errors.New("it is written for matlab, python and r only")
	case len(m.Events) > 0:
		return errors.New(`its sweep does not follow events, as "epi control" does`)
	case !slices.ContainsFunc(m.Control.Controls, func(c dsl.Control) bool { return !c.Held }):
		return errors.New("every control is held at a value")
	}
	return nil
}

// ExportControl is Export, but writes the optimality system with a forward-backward sweep if the model poses a control problem.
func ExportControl(ctx context.Context, m *dsl.Model, target string, until float64, warn func(string)) ([]byte, error) {
	if !m.Control.Posed() {
		return Export(ctx, m, target, until, warn)
	}
	if reason := whyNoSweep(m, target); reason != nil {
		warn("the script has no optimality system: " + reason.Error())
		return Export(ctx, m, target, until, warn)
	}
	if until == 0 && m.Control.Horizon != nil {
		until = m.Control.Horizon.Eval(dsl.Point{Parameters: m.Values()})
	}
	if !(until > 0) {
		return nil, dsl.OptionErrorf("a plan needs its end: give {until}, or add a line such as: horizon 100; {no-control} writes the model alone")
	}
	system, err := pontryagin.Derive(ctx, m)
	if err != nil {
		return nil, err
	}
	source, err := templates.ReadFile("templates/" + target + "-control.tmpl")
	if err != nil {
		return nil, err
	}
	layout, err := template.New(target).Funcs(template.FuncMap{"join": strings.Join}).Parse(string(source))
	if err != nil {
		return nil, err
	}
	extended, inVector := withUnknowns(m, system)
	w := newWriter(dialects()[target], extended, string(source))
	p := sweepProgram{Compartments: len(m.Compartments), Sense: 1, Steps: fixedSteps(ctx, m, until)}
	p.Title, p.Until, p.Runs = cmp.Or(w.comment(m.Title), "An epidemic model"), w.float(until), true
	p.fill(w, m, system, symbolic.Derive(ctx, m).Equations(), inVector)
	var out bytes.Buffer
	err = layout.Execute(&out, p)
	return out.Bytes(), cmp.Or(err, ctx.Err())
}

// withUnknowns is m with the rest of the vector as compartments, and the rewriting of formulas that goes with it.
func withUnknowns(m *dsl.Model, system *pontryagin.System) (*dsl.Model, func(*dsl.Expr) *dsl.Expr) {
	extended, nodes := m.With(), map[string]*dsl.Expr{}
	add := func(d dsl.Declaration) {
		extended.Compartments = append(extended.Compartments, dsl.Compartment{Declaration: d, Initial: dsl.Int(1), Rate: dsl.Int(0)})
		nodes[d.Name] = extended.Compartment(len(extended.Compartments) - 1)
	}
	add(dsl.Declaration{Name: "cost so far"})
	for i, adjoint := range system.Adjoints {
		add(dsl.Declaration{Name: adjoint.Name, Description: "the adjoint of " + m.Compartments[i].Name})
	}
	for _, law := range system.Laws {
		add(m.Parameters[law.Target.Index].Declaration)
		extended.Parameters[law.Target.Index].Name += " as a constant"
	}
	for _, multiplier := range system.Multipliers {
		add(dsl.Declaration{Name: multiplier.Name, Description: "the multiplier of a limit"})
	}
	return extended, dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpSymbol || e.Op == dsl.OpParameter {
			return cmp.Or(nodes[e.Name], e)
		}
		return e
	})
}

func (p *sweepProgram) fill(w *writer, m *dsl.Model, system *pontryagin.System, equations []*dsl.Expr, inVector func(*dsl.Expr) *dsl.Expr) {
	// Each item is named after a variable, from the first on.
	write := func(first int, formulas ...*dsl.Expr) block {
		rewritten := lists.Map(formulas, func(formula *dsl.Expr) *dsl.Expr { return inVector(cmp.Or(formula, dsl.Int(0))) })
		b := w.block(rewritten)
		for i := range b.Items {
			if b.Items[i].Name = p.Names[first+i]; formulas[i] == nil {
				b.Items[i].Comment = "none"
			}
		}
		return b
	}
	p.addModel(w, slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(w.model.Compartments)))
	p.Variables, p.Size = p.Initial.Items, len(p.Names)
	p.Parameters = slices.DeleteFunc(p.Parameters, func(entry item) bool {
		return slices.ContainsFunc(system.Laws, func(law pontryagin.Law) bool { return entry.Name == w.names[w.model.Parameters[law.Target.Index].Name] })
	})
	markLast(p.Parameters)
	var initial, low, high, laws, slopes, limited, bounds []*dsl.Expr
	for _, c := range m.Compartments {
		initial = append(initial, c.Initial)
	}
	n := p.Compartments
	p.Initial, p.Rates = write(0, initial...), write(0, append(slices.Clip(equations), m.Control.Running)...)
	p.Adjoints, p.Terminal, p.Final = write(n+1, system.Rates...), write(n+1, system.Terminal...), write(n, m.Control.Final)
	for _, law := range system.Laws {
		low, high = append(low, law.Low), append(high, law.High)
		laws, slopes = append(laws, cmp.Or(law.Formula, law.Target)), append(slopes, law.Slope)
		p.Controls, p.Explicit = append(p.Controls, w.names[law.Target.Name]), append(p.Explicit, oneIf(law.Formula != nil && law.Proviso == nil))
	}
	p.Low, p.High, p.Laws, p.Slopes = write(2*n+1, low...), write(2*n+1, high...), write(2*n+1, laws...), write(2*n+1, slopes...)
	for _, limit := range m.Control.Limits {
		limited, bounds = append(limited, limit.Formula), append(bounds, limit.Bound)
		p.Kinds, p.Equal = append(p.Kinds, int(limit.Kind)), append(p.Equal, oneIf(limit.Relation == dsl.OpEqual))
		p.Directions = append(p.Directions, 1-2*oneIf(limit.Relation == dsl.OpGreaterEqual))
	}
	p.Limited, p.Bounds = write(2*n+1+len(laws), limited...), write(2*n+1+len(laws), bounds...)
	p.Sense, p.Lets, p.needs = 1-2*oneIf(m.Control.Maximize), w.allLets, w.needs
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// fixedSteps doubles the steps of the classical Runge-Kutta method until it agrees with our own, at both ends of the controls' ranges.
func fixedSteps(ctx context.Context, m *dsl.Model, until float64) int {
	const least, most, agreement = 200, 25600, 1e-4
	end := func(m *dsl.Model, options numeric.SimulationOptions) (last []float64) {
		options.Until, options.Step = until, until
		if _, err := numeric.Simulate(ctx, m, options, func(_ float64, state []float64) error {
			last = slices.Clone(state)
			return nil
		}); err != nil {
			return nil
		}
		return last
	}
	steps := least
	for _, upper := range []bool{false, true} {
		var settings []dsl.Assignment
		for _, c := range m.Control.Controls {
			if bound := map[bool]*dsl.Expr{false: c.Low, true: c.High}[upper]; bound != nil && !c.Held {
				settings = append(settings, dsl.Assignment{Target: c.Target, Value: bound})
			}
		}
		held := m.With(settings...)
		for wanted := end(held, numeric.SimulationOptions{}); wanted != nil && steps < most; steps *= 2 {
			got := end(held, numeric.SimulationOptions{Method: numeric.RK4, Dt: until / float64(steps)})
			if slices.EqualFunc(got, wanted, func(a, b float64) bool { return math.Abs(a-b) <= agreement*(math.Abs(b)+1e-6*slices.Max(wanted)) }) {
				break
			}
		}
	}
	return steps
}
