package dsl

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl/lists"
)

// Model is a checked model: every name is resolved and every index expanded.
// A field that holds formulas has a line in Rewritten.
type Model struct {
	File         string   // as it appears in messages
	DataFiles    []string // the paths of the tables that it was read from, unless parser.Options.Open gave them
	Title        string
	TimeUnit     string        // in the author's words, such as "days"; only shown
	Compartments []Compartment // in the order of every vector and matrix
	Parameters   []Parameter
	Lets         []Let
	Flows        []Flow
	Infected     []int        // as declared, ascending; nil if left to be inferred
	Assumptions  []*Expr      // conditions on the parameters
	DiseaseFree  []Assignment // the dfe line, in parameters
	Scenarios    []Scenario
	Scenario     string // the one applied, if any
	Events       []Event
	Period       *Expr // in parameters: the time after which rates and events repeat; nil if none is declared
	PeriodSpan   Span
	FrozenAt     *Expr // if not nil, a constant: R0 and equilibria are those of the rates frozen at this time
	Control      ControlProblem
	Claims       []Claim
	Observations []Observation
	// Noise lists independent Wiener processes. One adds Value dW to its target's equation, or to a parameter's p dt.
	Noise []Assignment
	// Joint are lets or parameters that are each the rate of one event: of all the flows whose rates are whole multiples of it.
	Joint    []*Expr
	Indices  []Index
	Families []Family
	Written  *IndexForm // nil unless the model has indices
}

// Rewritten is a copy of m with every formula passed through rewrite, which
// never gets nil. A let stays an OpNamed node, and an assignment goes if its
// target ceases to be a parameter or a compartment. The lists that hold formulas
// are the copy's own, and may be changed until it is handed on. Written is only
// shown, and stays as it was.
func (m *Model) Rewritten(rewrite func(*Expr) *Expr) *Model {
	put := func(places ...**Expr) {
		for _, place := range places {
			if *place != nil {
				*place = rewrite(*place)
			}
		}
	}
	assign := func(list *[]Assignment) {
		change(list, func(a *Assignment) { put(&a.Target, &a.Value) })
		*list = slices.DeleteFunc(*list, func(a Assignment) bool { return a.Target.Op != OpParameter && a.Target.Op != OpCompartment })
	}
	n := *m
	change(&n.Compartments, func(c *Compartment) { put(&c.Rate, &c.Initial) })
	change(&n.Parameters, func(p *Parameter) { put(&p.Value) })
	change(&n.Lets, func(let *Let) {
		if put(&let.Expr); let.Expr.Op != OpNamed {
			let.Expr = Named(let.Name, let.Expr)
		}
	})
	change(&n.Flows, func(flow *Flow) { put(&flow.Rate) })
	change(&n.Assumptions, func(e **Expr) { put(e) })
	assign(&n.DiseaseFree)
	change(&n.Scenarios, func(s *Scenario) { assign(&s.Assignments) })
	change(&n.Events, func(e *Event) { put(&e.At, &e.Every, &e.When); assign(&e.Assignments) })
	put(&n.Period, &n.FrozenAt)
	assign(&n.Noise)
	change(&n.Joint, func(e **Expr) { put(e) })
	n.Control.rewrite(put)
	change(&n.Claims, func(c *Claim) { put(&c.Comparison, &c.When) })
	change(&n.Observations, func(o *Observation) {
		if put(&o.Expr); o.Expr.Op != OpNamed {
			o.Expr = Named(o.Name, o.Expr)
		}
	})
	return &n
}

// change replaces a list by a copy with each element edited.
func change[T any](list *[]T, edit func(*T)) {
	*list = slices.Clone(*list)
	for i := range *list {
		edit(&(*list)[i])
	}
}

// Compartment is the node that stands for compartment i.
func (m *Model) Compartment(i int) *Expr {
	return &Expr{Op: OpCompartment, Name: m.Compartments[i].Name, Index: i}
}

// Parameter is the node that stands for parameter i.
func (m *Model) Parameter(i int) *Expr {
	return &Expr{Op: OpParameter, Name: m.Parameters[i].Name, Index: i}
}

// Lookup is the node for a declared name, or nil.
func (m *Model) Lookup(name string) *Expr {
	if i := slices.IndexFunc(m.Compartments, func(c Compartment) bool { return c.Name == name }); i >= 0 {
		return m.Compartment(i)
	}
	if i := slices.IndexFunc(m.Parameters, func(p Parameter) bool { return p.Name == name }); i >= 0 {
		return m.Parameter(i)
	}
	if i := slices.IndexFunc(m.Lets, func(l Let) bool { return l.Name == name }); i >= 0 {
		return m.Lets[i].Expr
	}
	return nil
}

// Place is the model's file, and the line at which a span starts if it has one, for a message.
func (m *Model) Place(span Span) string {
	if span.Line == 0 {
		return m.File
	}
	return m.File + ":" + strconv.Itoa(span.Line)
}

// Rates are the right sides of the differential equations.
func (m *Model) Rates() []*Expr {
	return lists.Map(m.Compartments, func(c Compartment) *Expr { return c.Rate })
}

// Values are the parameters' values, with NaN where there is none.
func (m *Model) Values() []float64 {
	values := make([]float64, len(m.Parameters))
	for i, p := range m.Parameters {
		values[i] = math.NaN()
		if p.Value != nil {
			values[i] = p.Value.Eval(Point{})
		}
	}
	return values
}

// InitialState is the state at time 0.
func (m *Model) InitialState() []float64 {
	eval := Point{Parameters: m.Values()}.Evaluator()
	return lists.Map(m.Compartments, func(c Compartment) float64 { return eval(c.Initial) })
}

// With is a copy of m with other parameter values or initial values. As in an
// event, each right side sees the parameters as they are in m. Its lists are
// its own, as those of Rewritten are.
func (m *Model) With(changes ...Assignment) *Model {
	changed := m.Rewritten(func(e *Expr) *Expr { return e })
	constant := Substitution(OpParameter, func(e *Expr) *Expr { return m.Parameters[e.Index].Value })
	for _, a := range changes {
		if i := a.Target.Index; a.Target.Op == OpParameter {
			changed.Parameters[i].Value = constant(a.Value)
			if k := m.Control.Position(a.Target); k >= 0 {
				changed.Control.Controls[k].Held = true
			}
		} else {
			changed.Compartments[i].Initial = a.Value
		}
	}
	return changed
}

// InScenario is a copy of m with the named scenario applied, and false if m
// has no such scenario.
func (m *Model) InScenario(name string) (*Model, bool) {
	for _, scenario := range m.Scenarios {
		if scenario.Name == name {
			changed := m.With(scenario.Assignments...)
			changed.Scenario = name
			return changed, true
		}
	}
	return nil, false
}
