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
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// System is a problem compiled for integration. It is safe for concurrent use.
type System struct {
	Problem
	// Smooth are the rates of the whole state. Their parameters are the problem's, and then the modes.
	Smooth []*dsl.Expr

	parameters int // of the problem
	tangents   tangents
	loose      map[*dsl.Expr]bool // kinks that are left unlocked
	guards     []guard
	timed      watch // the guards that depend on time alone
	crossed    watch // the others
	conditions *kernel.Program
	effects    []*kernel.Program
	initial    *kernel.Program
	outputs    *kernel.Program
	forced     bool // time occurs in the smooth rates
	smooth     func() *kernel.Program
	exact      func() *kernel.Program
	jacobian   func() *jacobian
	jumps      func() *jumpPrograms
	backward   func() *System
}

// guard is the value that a mode should have.
type guard struct {
	formula *dsl.Expr
	source  *dsl.Expr // what was locked
	inEvent bool
}

// watch is some guards, compiled together.
type watch struct {
	guards  []int
	program *kernel.Program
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
	s := &System{Problem: m, parameters: m.countParameters(), tangents: tangents{m.By, len(m.Rates), m.Assigned()}, loose: loose}
	l := &locker{system: s, done: map[*dsl.Expr]locked{}}
	for _, rate := range m.Rates {
		smooth := l.lock(rate)
		s.Smooth = append(s.Smooth, smooth.Expr)
		s.forced = s.forced || smooth.reads&readsTime != 0
	}
	s.Smooth = s.tangents.extend(s.Smooth)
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
		var values []*dsl.Expr
		for _, assignment := range event.Assignments {
			values = append(values, assignment.Value)
		}
		s.effects = append(s.effects, kernel.Compile(s.tangents.follow(values, true)))
	}
	s.conditions = kernel.Compile(conditions)
	s.compileWatch(&s.timed)
	s.compileWatch(&s.crossed)
	s.smooth = sync.OnceValue(func() *kernel.Program { return kernel.CompileCollected(s.Smooth) })
	s.exact = sync.OnceValue(func() *kernel.Program { return kernel.Compile(s.tangents.extend(s.Rates)) })
	s.jacobian = sync.OnceValue(func() *jacobian { return newJacobian(s) })
	s.jumps = sync.OnceValue(s.compileJumps)
	s.backward = sync.OnceValue(func() *System { return m.mirrored().Compile() })
	return s
}

func (s *System) compileWatch(w *watch) {
	formulas := make([]*dsl.Expr, len(w.guards))
	for i, g := range w.guards {
		formulas[i] = s.guards[g].formula
	}
	w.program = kernel.Compile(formulas)
}

// Parameters is the number of parameters of Smooth.
func (s *System) Parameters() int { return s.parameters + len(s.guards) }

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

// Scheduled reports whether every discontinuity can be foreseen without the state.
func (s *System) Scheduled() bool { return len(s.crossed.guards) == 0 }

// forcedSteps is the least number of steps under a rate that varies with time:
// error control cannot see a smooth pulse that falls between its samples.
const forcedSteps = 200

// LongestStep is the bound on steps in a run of that length.
func (s *System) LongestStep(until float64) float64 {
	if s.forced {
		return until / forcedSteps
	}
	return until
}
