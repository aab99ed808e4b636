package kernel

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/numeric/internal/lanes"
)

// Routine gives variables new values, all at once: each value is computed from
// the variables as they were before.
type Routine struct{ variables, values []Value }

// Set adds an assignment.
func (r *Routine) Set(variable, value Value) {
	r.variables, r.values = append(r.variables, variable), append(r.values, value)
}

// Assembly is routines compiled for lanes. It is immutable; each goroutine
// runs it on a Bank of its own.
type Assembly struct {
	layout   lanes.Layout
	home     map[Value]int // the register of each input, and of each value that is hoisted
	prepare  []segment
	routines map[*Routine][]segment
}

// segment is code, followed by an operation that lanes do not have.
type segment struct {
	instructions []lanes.Instruction
	code         *lanes.Code
	function     func(x, y float64) float64
	x, y         lanes.Operand
	to           int
}

// Assemble compiles routines. What depends on parameters alone is hoisted out
// of them, into Bank.Prepare.
func (g *Graph) Assemble(routines ...*Routine) *Assembly {
	a := &Assembly{home: map[Value]int{}, routines: map[*Routine][]segment{}}
	for v, n := range g.nodes {
		if n.op == opInput {
			a.home[Value(v)] = len(a.home)
		}
	}
	var hoisted []Value
	plans := make([][]move, len(routines))
	for i, r := range routines {
		plans[i] = g.assigning(r)
		for _, m := range plans[i] {
			for _, v := range []Value{m.x, m.y} {
				if _, housed := a.home[v]; !housed && v != nowhere && int(v) < len(g.nodes) && g.nodes[v].pace == steady {
					a.home[v], hoisted = len(a.home), append(hoisted, v)
				}
			}
		}
	}
	plans = append(plans, g.schedule(hoisted, func(v Value) bool { return g.nodes[v].op <= opInput }))
	places := make([]map[Value]lanes.Operand, len(plans))
	for i, plan := range plans {
		places[i] = a.allocate(g, plan)
		heat(plan, places[i], len(a.home), lanes.Hot)
		heat(plan, places[i], len(a.home), lanes.SecondHot)
	}
	for i, r := range routines {
		a.routines[r] = a.encode(g, plans[i], places[i])
	}
	a.prepare = a.encode(g, plans[len(routines)], places[len(routines)])
	return a
}

// assigning schedules a routine. A result goes straight to its variable if the
// old value is no longer needed by then, and else is copied there at the end.
func (g *Graph) assigning(r *Routine) []move {
	moves := g.schedule(r.values, func(v Value) bool { return g.nodes[v].pace != varying || g.nodes[v].op == opInput })
	lastRead, made := lastReads(moves), map[Value]int{}
	for i, m := range moves {
		made[m.to] = i
	}
	renamed := map[Value]Value{}
	var saves, copies []move
	for i, value := range r.values {
		variable := r.variables[i]
		at, computed := made[value]
		_, taken := renamed[value]
		switch {
		case computed && !taken && lastRead[variable] <= at:
			renamed[value] = variable
		case slices.Contains(r.variables, value):
			spare := Value(len(g.nodes) + i)
			saves = append(saves, move{action: lanes.Load, x: value, y: nowhere, to: spare})
			value = spare
			fallthrough
		default:
			copies = append(copies, move{action: lanes.Load, x: value, y: nowhere, to: variable})
		}
	}
	moves = slices.Concat(saves, moves, copies)
	for i := range moves {
		for _, v := range []*Value{&moves[i].x, &moves[i].y, &moves[i].to} {
			if variable, ok := renamed[*v]; ok {
				*v = variable
			}
		}
	}
	return moves
}

func lastReads(moves []move) map[Value]int {
	last := map[Value]int{}
	for i, m := range moves {
		last[m.x], last[m.y] = i, i
	}
	return last
}

// allocate finds a place for each value. The register freed last is used first,
// since it is likely to be in the cache.
func (a *Assembly) allocate(g *Graph, moves []move) map[Value]lanes.Operand {
	places := map[Value]lanes.Operand{nowhere: lanes.Nowhere}
	for v, register := range a.home {
		places[v] = lanes.Operand{Index: register}
	}
	lastRead, used := lastReads(moves), len(a.home)
	var free []int
	for i, m := range moves {
		for _, v := range slices.Compact([]Value{m.x, m.y}) {
			place, placed := places[v]
			if !placed {
				x, _ := g.Constant(v)
				places[v] = lanes.Operand{Index: len(a.layout.Uniforms), Place: lanes.Uniform}
				a.layout.Uniforms = append(a.layout.Uniforms, x)
			} else if lastRead[v] == i && place.Place != lanes.Uniform && place.Index >= len(a.home) {
				free = append(free, place.Index)
			}
		}
		if _, placed := places[m.to]; !placed {
			if len(free) == 0 {
				free, used = append(free, used), used+1
			}
			places[m.to], free = lanes.Operand{Index: free[len(free)-1]}, free[:len(free)-1]
		}
	}
	a.layout.Registers = max(a.layout.Registers, used)
	return places
}

func (a *Assembly) encode(g *Graph, moves []move, places map[Value]lanes.Operand) []segment {
	segments, functions := []segment{{}}, g.builtins()
	for _, m := range moves {
		last, to := &segments[len(segments)-1], places[m.to]
		if m.callee == nil {
			last.instructions = append(last.instructions, a.layout.Encode(m.action, places[m.x], places[m.y], to))
			continue
		}
		last.function, last.x, last.y, last.to = math.Pow, places[m.x], places[m.y], to.Index
		if m.callee.op == opCall {
			last.function = func(x, _ float64) float64 { return functions[m.callee.data](x) }
		}
		segments = append(segments, segment{})
	}
	// A temporary value must reach memory only if a call or a later segment reads it.
	read, last := map[int]bool{}, len(segments)-1
	kept := func(register int) bool { return register < len(a.home) || read[register] }
	segments[last].code = a.layout.Code(segments[last].instructions, kept)
	for _, m := range slices.Backward(moves) {
		if to := places[m.to]; to.Place != lanes.Uniform {
			delete(read, to.Index)
		}
		for _, from := range []lanes.Operand{places[m.x], places[m.y]} {
			if from.Place != lanes.Uniform {
				read[from.Index] = true
			}
		}
		if m.callee != nil {
			last--
			segments[last].code = a.layout.Code(segments[last].instructions, kept)
		}
	}
	return segments
}
