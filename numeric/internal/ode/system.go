// Package ode follows differential equations through time. A Problem is compiled
// once to a System, whose Solvers run it for any parameters, start and span.
//
// The methods only ever see smooth rates. Every comparison, min, max, abs,
// floor and ceil that can change is locked: it is replaced by a mode, an extra
// parameter, and a guard says what the mode should be. A step ends where a
// guard first differs from its mode.
package ode

import (
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// System is a problem compiled for integration. It is safe for concurrent use.
type System struct {
	Problem
	// Smooth are the rates of the whole state. Their parameters are the problem's, and then the board's coefficients.
	Smooth []*dsl.Expr

	parameters int  // of the problem
	readsTime  bool // some rate does
	tangents   tangents
	loose      map[*dsl.Expr]bool // kinks that are left unlocked
	guards     []guard
	gauges     []gauge
	clock      int   // the gauge of the time itself, or -1
	timed      watch // the other gauges on time alone
	crossed    watch // those on the state
	board      *board
	sheet      *kernel.Program
	features   features
	coarseness *kernel.Program
	effects    []*kernel.Program
	initial    *kernel.Program
	outputs    *kernel.Program
	smooth     func() *kernel.Program
	exact      func() *kernel.Program
	jacobian   func() *jacobian
	jumps      func() *jumpPrograms
	backward   func() *System
}

// Compile prepares a problem for any number of runs.
func (p Problem) Compile() *System {
	loose, onState := map[*dsl.Expr]bool{}, map[*dsl.Expr]bool{}
	if p.Loose && len(p.By) == 0 {
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpCompartment || slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return onState[arg] }) {
				onState[e], loose[e] = true, isKink(e)
			}
		}, p.Rates...)
	}
	return compile(p, loose)
}

func compile(m Problem, loose map[*dsl.Expr]bool) *System {
	found, rates := takeCensus(m.Rates...), m.Rates
	s := &System{Problem: m, parameters: m.countParameters(found), readsTime: found.readsTime, tangents: tangents{m.By, len(m.Rates), m.Assigned()}, loose: loose}
	l := &locker{system: s, done: map[*dsl.Expr]locked{}}
	if found.switches {
		rates = lists.Map(m.Rates, func(rate *dsl.Expr) *dsl.Expr { return l.lock(rate).Expr })
	}
	switched := len(s.guards) > 0
	initial := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(m.Rates))
	copy(initial, m.Initial)
	s.initial, s.outputs = kernel.Compile(s.tangents.follow(initial, false)), kernel.Compile(s.tangents.follow(m.Outputs, false))
	l = &locker{system: s, done: map[*dsl.Expr]locked{}, inEvent: true}
	conditions := make([]*dsl.Expr, len(m.Events))
	for i, event := range m.Events {
		conditions[i] = dsl.Int(0)
		if event.When != nil {
			conditions[i] = l.condition(l.lock(event.When), event.When).Expr
		}
		values := lists.Map(event.Assignments, func(assignment dsl.Assignment) *dsl.Expr { return assignment.Value })
		s.effects = append(s.effects, kernel.Compile(s.tangents.follow(values, true)))
	}
	s.board = newBoard(s, conditions)
	if s.Smooth = s.tangents.extend(rates); switched {
		s.Smooth, found = lists.Map(s.Smooth, s.board.detach), takeCensus(rates...)
	}
	s.features = findFeatures(s.board, found.curves)
	s.sheet, s.coarseness = s.board.compile(), s.compileCoarseness()
	s.compileWatches()
	s.smooth = sync.OnceValue(func() *kernel.Program { return kernel.CompileCollected(s.Smooth) })
	s.exact = sync.OnceValue(func() *kernel.Program { return kernel.Compile(s.tangents.extend(s.Rates)) })
	s.jacobian = sync.OnceValue(func() *jacobian { return newJacobian(s) })
	s.jumps = sync.OnceValue(s.compileJumps)
	s.backward = sync.OnceValue(func() *System { return m.mirrored().Compile() })
	return s
}

func (s *System) compileWatches() {
	s.clock = -1
	for k, g := range s.gauges {
		w := &s.timed
		if g.subject.Op == dsl.OpTime && !s.guards[g.guards[0]].formula.Calls(dsl.Stepwise) {
			s.clock = k
			continue
		} else if g.onState {
			w = &s.crossed
		}
		w.gauges, w.subjects = append(w.gauges, k), append(w.subjects, g.subject)
	}
	s.timed.program, s.crossed.program = kernel.Compile(s.timed.subjects), kernel.Compile(s.crossed.subjects)
}

// Switches reports whether the problem has events or switches, and so needs a Control to be started.
func (s *System) Switches() bool { return len(s.Events)+len(s.guards) > 0 }

// Parameters is the number of parameters of Smooth.
func (s *System) Parameters() int { return s.parameters + len(s.board.formulas) - s.board.coefficients }

// Constants is the number of the problem's own parameters.
func (s *System) Constants() int { return s.parameters }

// Size is the length of the whole state.
func (s *System) Size() int { return s.tangents.size() }

// Kind is that of an entry of the whole state.
func (s *System) Kind(i int) Kind {
	switch {
	case i >= len(s.Rates):
		return Signed
	case i < len(s.Kinds):
		return s.Kinds[i]
	}
	return Amount
}
