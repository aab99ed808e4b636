package ode

import (
	"cmp"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// longChain is the number of terms or cases from which a chain is rebuilt as a
// tree, so that a change in one of them has a short way to the top.
const longChain = 16

// board is all that changes only at stops, as formulas in the parameters and
// the modes. In order: each guard's threshold, each event's condition, each
// event's time or period, and the coefficients.
//
// A coefficient is a part of the smooth rates that reads a mode but neither the
// time nor the state. The rates read it as a parameter, so a contact rate made of
// a thousand windows costs them no more than a constant does.
type board struct {
	system                          *System
	formulas                        []*dsl.Expr
	conditions, times, coefficients int // where those start
	reads                           map[*dsl.Expr]uint8
	detached, balanced              map[*dsl.Expr]*dsl.Expr
}

func (b *board) readsOf(e *dsl.Expr) uint8 {
	switch {
	case e.Op == dsl.OpTime:
		return readsTime
	case e.Op == dsl.OpCompartment:
		return readsState
	case e.Op == dsl.OpParameter && e.Index >= b.system.parameters:
		return readsMode
	}
	reads, known := b.reads[e]
	if !known && len(e.Args) > 0 {
		for _, arg := range e.Args {
			reads |= b.readsOf(arg)
		}
		b.reads[e] = reads
	}
	return reads
}

func (b *board) varies(e *dsl.Expr) bool { return b.readsOf(e)&(readsTime|readsState) != 0 }

// detach puts coefficients in the place of all that reads modes.
func (b *board) detach(e *dsl.Expr) *dsl.Expr {
	if b.readsOf(e)&readsMode == 0 {
		return e
	}
	if b.detached[e] == nil && b.varies(e) {
		b.detached[e] = e.WithArgs(b.detach)
	} else if b.detached[e] == nil {
		b.detached[e] = &dsl.Expr{Op: dsl.OpParameter, Name: "coefficient", Index: b.system.parameters + len(b.formulas) - b.coefficients}
		b.formulas = append(b.formulas, e)
	}
	return b.detached[e]
}

// balance rebuilds long sums, products, alternatives and chains of if as trees.
func (b *board) balance(e *dsl.Expr) *dsl.Expr {
	if b.readsOf(e)&readsMode == 0 || len(e.Args) == 0 {
		return e
	}
	if b.balanced[e] != nil {
		return b.balanced[e]
	}
	op, links := e.Op, chain(e)
	switch {
	case len(links) < longChain:
		b.balanced[e] = e.WithArgs(b.balance)
	case op == dsl.OpIf:
		_, b.balanced[e] = firstCase(lists.Map(links, b.balance))
	case op == dsl.OpSub:
		op = dsl.OpAdd
		fallthrough
	default:
		b.balanced[e] = balancedTree(op, lists.Map(links, b.balance))
	}
	return b.balanced[e]
}

// chain is the operands of a run of like operations; for if, each condition and then its value.
func chain(e *dsl.Expr) (links []*dsl.Expr) {
	op := e.Op
	if op == dsl.OpIf {
		for ; e.Op == op; e = e.Args[2] {
			links = append(links, e.Args[:2]...)
		}
		return append(links, dsl.Int(1), e)
	}
	sum := op == dsl.OpAdd || op == dsl.OpSub
	for ; sum && (e.Op == dsl.OpAdd || e.Op == dsl.OpSub) || e.Op == op && (op == dsl.OpMul || op == dsl.OpOr); e = e.Args[0] {
		if links = append(links, e.Args[1]); e.Op == dsl.OpSub {
			links[len(links)-1] = dsl.Neg(e.Args[1])
		}
	}
	return append(links, e)
}

func balancedTree(op dsl.Op, links []*dsl.Expr) *dsl.Expr {
	if len(links) == 1 {
		return links[0]
	}
	return dsl.Node(op, balancedTree(op, links[:len(links)/2]), balancedTree(op, links[len(links)/2:]))
}

// firstCase is whether any condition holds, and the value of the first that does.
func firstCase(links []*dsl.Expr) (holds, value *dsl.Expr) {
	if len(links) == 2 {
		return links[0], links[1]
	}
	early, first := firstCase(links[:len(links)/4*2])
	late, second := firstCase(links[len(links)/4*2:])
	return dsl.Node(dsl.OpOr, early, late), dsl.Node(dsl.OpIf, early, first, second)
}

// newBoard takes the thresholds out of the guards, and sorts those into gauges.
func newBoard(s *System, conditions []*dsl.Expr) *board {
	b := &board{system: s, reads: map[*dsl.Expr]uint8{}, detached: map[*dsl.Expr]*dsl.Expr{}, balanced: map[*dsl.Expr]*dsl.Expr{}}
	subjects := make([]*dsl.Expr, len(s.guards))
	for i := range s.guards {
		subject, threshold := b.sides(&s.guards[i])
		subjects[i], b.formulas = subject, append(b.formulas, threshold)
	}
	b.conditions, b.formulas = len(b.formulas), append(b.formulas, conditions...)
	b.times, b.formulas = len(b.formulas), append(b.formulas, s.eventTimes()...)
	b.coefficients = len(b.formulas)
	gauges := map[kernel.Value]int{}
	for i, identity := range kernel.Identify(subjects) {
		g := &s.guards[i]
		k, known := gauges[identity]
		if !known || g.formula.Calls(dsl.Stepwise) {
			k = len(s.gauges)
			s.gauges = append(s.gauges, gauge{subject: b.detach(subjects[i]), onState: b.readsOf(subjects[i])&readsState != 0})
		}
		if !g.formula.Calls(dsl.Stepwise) {
			gauges[identity] = k
		}
		g.gauge, s.gauges[k].guards = k, append(s.gauges[k].guards, i)
	}
	return b
}

// sides writes a guard as a subject, which varies, against a threshold, which does not.
func (b *board) sides(g *guard) (subject, threshold *dsl.Expr) {
	args, op := g.formula.Args, g.formula.Op
	if g.formula.Calls(dsl.Stepwise) {
		return args[0], dsl.Int(0)
	}
	subject, threshold = args[0], args[1]
	g.holdsAbove, g.tieIsAbove = op == dsl.OpGreater || op == dsl.OpGreaterEqual, op == dsl.OpGreaterEqual || op == dsl.OpLess
	if !b.varies(subject) {
		subject, threshold, g.holdsAbove, g.tieIsAbove = threshold, subject, !g.holdsAbove, !g.tieIsAbove
	} else if b.varies(threshold) {
		subject, threshold = dsl.Node(dsl.OpSub, subject, threshold), dsl.Int(0)
	}
	return subject, threshold
}

func (b *board) compile() *kernel.Program {
	program := kernel.Compile(lists.Map(b.formulas, b.balance))
	b.reads, b.detached, b.balanced = nil, nil, nil
	return program
}

func (s *System) eventTimes() []*dsl.Expr {
	times := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(s.Events))
	for i, event := range s.Events {
		if event.When == nil {
			times[i] = cmp.Or(event.At, event.Every)
		}
	}
	return times
}
