package dsl

import (
	"slices"
	"strconv"
)

// ControlProblem asks for the functions of time that make a cost least.
type ControlProblem struct {
	Controls       []Control
	Running, Final *Expr // the integrand and the term at the end; each may be nil
	Maximize       bool
	Limits         []Limit
	Horizon        *Expr // the end of the plan, in parameters; nil if the file gives none
}

// Control is a parameter that an optimal plan varies with time. Everywhere else it is a constant.
type Control struct {
	Target    *Expr // the parameter's node
	Low, High *Expr // in the other parameters; nil if infinite
	Held      bool  // With has given it a value, which a plan keeps
}

// LimitKind says what a limit is put on.
type LimitKind uint8

// The kinds of limit.
const (
	LimitAlways LimitKind = iota // the formula at every time
	LimitTotal                   // its integral over the plan
	LimitFinal                   // its value at the end
)

// Limit is a constraint on a plan: Formula Relation Bound.
type Limit struct {
	Kind           LimitKind
	Formula, Bound *Expr // the bound of a total is in parameters
	Relation       Op    // OpLessEqual, OpGreaterEqual or OpEqual
	Span           Span
}

// Posed reports whether there are controls, and something to choose them by.
func (p ControlProblem) Posed() bool {
	return len(p.Controls) > 0 && (p.Running != nil || p.Final != nil)
}

// Position is the place of a node among the controls, or -1.
func (p ControlProblem) Position(e *Expr) int {
	return slices.IndexFunc(p.Controls, func(c Control) bool { return e.Op == OpParameter && c.Target.Index == e.Index })
}

// Uses reports whether a control occurs in e.
func (p ControlProblem) Uses(e *Expr) bool {
	return Occurs(func(node *Expr) bool { return p.Position(node) >= 0 }, e)
}

func (p *ControlProblem) rewrite(put func(...**Expr)) {
	change(&p.Controls, func(c *Control) { put(&c.Target, &c.Low, &c.High) })
	p.Controls = slices.DeleteFunc(p.Controls, func(c Control) bool { return c.Target.Op != OpParameter })
	change(&p.Limits, func(l *Limit) { put(&l.Formula, &l.Bound) })
	put(&p.Running, &p.Final, &p.Horizon)
}

// Adjoints are the symbols of the adjoint variables, one a compartment: lambda1,
// lambda2 and so on, with another letter if the model has such a name.
func (m *Model) Adjoints() []*Expr {
	return m.FreeSymbols(len(m.Compartments), "lambda", "psi", "xi", "p")
}

// FreeSymbols are count numbered symbols, with the first of the letters that makes none of the model's names.
func (m *Model) FreeSymbols(count int, letters ...string) []*Expr {
	taken := map[string]bool{}
	for _, c := range m.Compartments {
		taken[c.Name] = true
	}
	for _, p := range m.Parameters {
		taken[p.Name] = true
	}
	for _, let := range m.Lets {
		taken[let.Name] = true
	}
	for letters = slices.Clone(letters); ; letters = append(letters[1:], letters[0]+"a") {
		var symbols []*Expr
		for i := range count {
			if k := strconv.Itoa(i + 1); !taken[letters[0]+k] && !taken[letters[0]+"_"+k] && !taken[ElementName(letters[0], k)] {
				symbols = append(symbols, Symbol(letters[0]+k))
			}
		}
		if len(symbols) == count {
			return symbols
		}
	}
}
