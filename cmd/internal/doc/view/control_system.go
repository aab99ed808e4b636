package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

// mostAdjoints is the largest optimality system that is written out.
const mostAdjoints = 24

// planNames are the symbols of a control problem, apart from the model's own names.
type planNames struct {
	*dsl.Model
	objective, hamiltonian, end *dsl.Expr
}

func namesOfPlan(m *dsl.Model) planNames {
	free := func(usual, other string) *dsl.Expr {
		if m.Lookup(usual) != nil || m.Total(usual) != nil {
			return dsl.Symbol(other)
		}
		return dsl.Symbol(usual)
	}
	return planNames{m, free("J", `\mathcal{J}`), free("H", `\mathcal{H}`), free("T", "t_f")}
}

func (n planNames) integral(e *dsl.Expr) *dsl.Expr { return dsl.Call("∫", e, n.end) }

// atEnd writes a formula with its compartments at the final time.
func (n planNames) atEnd(e *dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		switch {
		case node.Op == dsl.OpTime:
			return n.end
		case node.Op == dsl.OpCompartment:
			return dsl.Call(node.Name, n.end)
		case node.Op == dsl.OpNamed && node.Args[0].Contains(dsl.OpSymbol):
			return node.Args[0]
		}
		return node
	})(e)
}

func (n planNames) limited(l dsl.Limit) *dsl.Expr {
	switch l.Kind {
	case dsl.LimitTotal:
		return n.integral(l.Formula)
	case dsl.LimitFinal:
		return n.atEnd(l.Formula)
	}
	return l.Formula
}

func (n planNames) slopeBy(e *dsl.Expr) *dsl.Expr {
	return dsl.Div(dsl.Call("∂", n.hamiltonian), dsl.Call("∂", e))
}

// sense picks between the sentences for a cost and for a benefit.
func (n planNames) sense(key string) string {
	if n.Control.Maximize {
		return key + ".max"
	}
	return key + ".min"
}

// ControlProblem states the objective, the ranges and the limits.
func ControlProblem(m *dsl.Model) []doc.Block {
	n, p := namesOfPlan(m), m.Control
	objective := dsl.Int(0)
	if p.Running != nil {
		objective = n.integral(p.Running)
	}
	if p.Final != nil {
		objective = dsl.Add(objective, n.atEnd(p.Final))
	}
	var ranges, held []*dsl.Expr
	for _, c := range p.Controls {
		bounded := dsl.Call(c.Target.Name, &dsl.Expr{Op: dsl.OpTime})
		if c.Low != nil {
			bounded = dsl.Node(dsl.OpLessEqual, c.Low, bounded)
		}
		if c.High != nil {
			bounded = dsl.Node(dsl.OpLessEqual, bounded, c.High)
		}
		if c.Held {
			held = append(held, doc.Value(c.Target, m.Values()[c.Target.Index]))
		} else if bounded.Op != dsl.OpCall {
			ranges = append(ranges, bounded)
		}
	}
	for _, l := range p.Limits {
		if l.Kind == dsl.LimitFinal {
			l.Bound = n.atEnd(l.Bound)
		}
		ranges = append(ranges, dsl.Node(l.Relation, n.limited(l), l.Bound))
	}
	notes := []prose.Note{prose.New(n.sense("control.problem"), prose.Math(n.end)).Showing(doc.Equal(n.objective, objective))}
	if ranges != nil {
		notes = append(notes, prose.New("control.subject").Showing(ranges...))
	}
	if held != nil {
		notes = append(notes, prose.New("control.held", prose.Math(held...)))
	}
	return []doc.Block{doc.Say(notes...)}
}

// ControlExistence goes through the hypotheses of the existence theorem.
func ControlExistence(m *dsl.Model, s *pontryagin.System) []doc.Block {
	blocks := []doc.Block{doc.Say(prose.New("control.exists"))}
	verdict := "control.exists.yes"
	if len(m.Control.Limits) > 0 {
		verdict = "control.exists.ifFeasible"
	}
	for i, c := range s.Existence {
		tone := map[pontryagin.Status]doc.Tone{pontryagin.Holds: doc.Good, pontryagin.Fails: doc.Bad, pontryagin.NotShown: doc.Caution}[c.Status]
		blocks = append(blocks, doc.Paragraph{
			Lead: prose.New("control.exists."+string(c.Status), prose.Count(i+1)), Tone: tone, Minor: true,
			Notes: []prose.Note{prose.New("control.exists." + c.Name), c.Grounds},
		})
		if c.Status != pontryagin.Holds {
			verdict = "control.exists.open"
		}
	}
	notes := []prose.Note{prose.New(verdict)}
	if m.Control.Maximize {
		notes = append(notes, prose.New("control.exists.negated"))
	}
	return append(blocks, doc.Say(notes...))
}

// OptimalitySystem is the Hamiltonian, the adjoint equations, the transversality conditions and the laws.
func OptimalitySystem(m *dsl.Model, s *pontryagin.System) []doc.Block {
	n := namesOfPlan(m)
	if len(s.Adjoints) > mostAdjoints {
		return []doc.Block{doc.Say(prose.New("control.large", prose.Count(len(s.Adjoints))))}
	}
	var compartments, rates, terminal []*dsl.Expr
	for i, adjoint := range s.Adjoints {
		compartments = append(compartments, m.Compartment(i))
		rates = append(rates, doc.Equal(dsl.Node(dsl.OpRate, adjoint), s.Rates[i]))
		terminal = append(terminal, doc.Equal(dsl.Call(adjoint.Name, n.end), n.atEnd(s.Terminal[i])))
	}
	if lists.All(s.Terminal, func(e *dsl.Expr) bool { return e.IsInt(0) }) {
		terminal = []*dsl.Expr{doc.Equal(dsl.Call(s.Adjoints[0].Name[:len(s.Adjoints[0].Name)-1]+"_i", n.end), dsl.Int(0))}
	}
	notes := []prose.Note{prose.New("control.hamiltonian", prose.Math(s.Adjoints...), prose.Math(compartments...)).Showing(doc.Equal(n.hamiltonian, s.Hamiltonian))}
	for i, l := range m.Control.Limits {
		key := "control.multiplier.constant"
		if l.Relation == dsl.OpEqual {
			key = "control.multiplier.equal"
		} else if l.Kind == dsl.LimitAlways {
			key = "control.multiplier.varying"
		}
		notes = append(notes, prose.New(key, prose.Math(s.Multipliers[i]), prose.Math(n.limited(l))))
	}
	notes = append(notes, prose.New("control.adjoints").Showing(rates...), prose.New("control.transversality").Showing(terminal...))
	if slices.ContainsFunc(m.Events, func(e dsl.Event) bool {
		return slices.ContainsFunc(e.Assignments, func(a dsl.Assignment) bool {
			return a.Target.Op == dsl.OpCompartment || a.Value.Contains(dsl.OpCompartment)
		})
	}) {
		notes = append(notes, prose.New("control.jumps"))
	}
	laws := []prose.Note{prose.New(n.sense("control.principle"), prose.Math(n.hamiltonian))}
	for i, law := range s.Laws {
		switching := dsl.Symbol("phi")
		if len(s.Laws) > 1 || m.Lookup("phi") != nil {
			switching = m.FreeSymbols(len(s.Laws), "phi", "sigma", "chi")[i]
		}
		laws = append(laws, n.law(law, switching)...)
	}
	return []doc.Block{doc.Say(notes...), doc.Say(laws...)}
}

func (n planNames) law(law pontryagin.Law, switching *dsl.Expr) []prose.Note {
	u, optimal := prose.Math(law.Target), dsl.Symbol(law.Target.Name+"*")
	switch law.Kind {
	case pontryagin.Explicit:
		notes := []prose.Note{prose.New("control.law.explicit", prose.Math(doc.Equal(n.slopeBy(law.Target), dsl.Int(0))), u).Showing(doc.Equal(optimal, law.Formula))}
		if law.Proviso != nil {
			notes = append(notes, prose.New("control.law.proviso", prose.Math(dsl.Node(dsl.OpGreater, law.Proviso, dsl.Int(0)))))
		}
		return notes
	case pontryagin.Switching:
		notes := []prose.Note{prose.New("control.law.switching", u).Showing(doc.Equal(switching, doc.Equal(n.slopeBy(law.Target), law.Slope)))}
		for side, bound := range []*dsl.Expr{law.Low, law.High} {
			relation := dsl.OpGreater
			if (side == 1) != n.Control.Maximize {
				relation = dsl.OpLess
			}
			if bound != nil {
				notes = append(notes, prose.New("control.law.bang", prose.Math(doc.Equal(optimal, bound)), prose.Math(dsl.Node(relation, switching, dsl.Int(0)))))
			}
		}
		return append(notes, prose.New("control.law.singular", prose.Math(switching)))
	}
	return []prose.Note{prose.New("control.law.implicit", u).Showing(doc.Equal(doc.Equal(n.slopeBy(law.Target), law.Slope), dsl.Int(0)))}
}

func toDigits(x float64, digits int) prose.Part { return prose.Math(doc.Rounded(x, digits)) }

func asPercent(share float64) prose.Part {
	return prose.Math(doc.Rounded(100*share, 4))
}
