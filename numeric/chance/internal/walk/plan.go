// Package walk follows single random runs of a model: as a Markov chain, exactly
// or in leaps, or as a stochastic differential equation.
package walk

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
)

// Problem is a model with its sources of chance.
type Problem struct {
	Model     *dsl.Model
	Reactions []dsl.Reaction // New marks those that count as infections
	Infected  []int
	Noise     [][]dsl.Assignment // for each Wiener process, its coefficient in some compartments' equations
	Outputs   []*dsl.Expr        // follow the compartments in each row
	Accrued   [][]int            // the reactions counted by each further state that the outputs read
}

// Plan is a compiled Problem. It is immutable; each goroutine needs a Runner of its own.
//
// Values live in slots: the compartments, the number 1, and then sums of compartments
// and constants. A sum such as N is kept up by the events themselves, so that an
// event which leaves it alone costs nothing in the rates that read it.
type Plan struct {
	Problem
	packing
	slots      int
	sums       map[int][]int // the compartments that a slot adds up
	sumSlots   []int
	constants  []*dsl.Expr
	constantAt []int
	channels   []channel
	formulas   []formula
	conditions []int // of each event, in formulas, or -1
	ways       []way // by slot
	readers    []readers
	watched    []int32 // the slots that a rate reads or an event lowers
	timed      readers // what depends on t

	fixed, initial, times, outputs *kernel.Program
	effects                        []*kernel.Program
	field                          *field

	slotOf    map[string]int
	formulaOf map[string]int
	kinds     map[*dsl.Expr]dependence
}

// channel is a reaction, whose rate is factor*a*b*formula/below.
type channel struct {
	first, second       shift // in watched slots; with by = 0 where there are fewer
	infected            float64
	more                []shift
	unwatched           []shift
	factor, a, b, below int32
	formula             int32 // or -1
	inputs              []int32
}

// way is 1 for each direction in which a count can move.
type way struct{ down, up float64 }

type shift struct {
	slot int32
	by   float64
}

// formula is a part of a rate that is no product of counts, or an event's condition.
type formula struct {
	program *kernel.Program
	inputs  []int32
	timed   bool
}

// readers are what must be bounded anew when a slot leaves its range.
type readers struct{ formulas, channels []int32 }

type dependence uint8

const (
	onState dependence = 1 << iota
	onTime
)

// Compile prepares a problem.
func Compile(problem Problem) *Plan {
	m := problem.Model
	p := &Plan{
		Problem: problem, slots: len(m.Compartments) + 1, sums: map[int][]int{},
		slotOf: map[string]int{}, formulaOf: map[string]int{}, kinds: map[*dsl.Expr]dependence{},
	}
	for _, reaction := range problem.Reactions {
		p.channels = append(p.channels, p.factorize(reaction.Rate))
	}
	var initial, times []*dsl.Expr
	for _, c := range m.Compartments {
		initial = append(initial, c.Initial)
	}
	for _, event := range m.Events {
		condition, time := -1, event.At
		if event.When != nil {
			condition, time = p.addFormula(event.When), dsl.Int(0)
		} else if time == nil {
			time = event.Every
		}
		values := lists.Map(event.Assignments, func(a dsl.Assignment) *dsl.Expr { return a.Value })
		p.conditions, times, p.effects = append(p.conditions, condition), append(times, time), append(p.effects, kernel.Compile(values))
	}
	p.fixed, p.initial, p.times, p.outputs = kernel.Compile(p.constants), kernel.Compile(initial), kernel.Compile(times), kernel.Compile(problem.Outputs)
	p.link()
	if p.pack(); problem.Noise != nil {
		p.field = newField(problem)
	}
	return p
}

func (p *Plan) one() int32 { return int32(len(p.Model.Compartments)) }

func (p *Plan) dependence(e *dsl.Expr) dependence {
	kind, known := p.kinds[e]
	if known {
		return kind
	}
	switch e.Op {
	case dsl.OpCompartment:
		kind = onState
	case dsl.OpTime:
		kind = onTime
	}
	for _, arg := range e.Args {
		kind |= p.dependence(arg)
	}
	p.kinds[e] = kind
	return kind
}

// addends appends the compartments of a plain sum, and reports whether e is one.
func addends(list *[]int, e *dsl.Expr) bool {
	const longest = 1 << 20
	switch e.Op {
	case dsl.OpCompartment:
		*list = append(*list, e.Index)
		return len(*list) < longest
	case dsl.OpNamed:
		return addends(list, e.Args[0])
	case dsl.OpAdd:
		return addends(list, e.Args[1]) && addends(list, e.Args[0])
	}
	return false
}

// count is the slot of a compartment or a sum of them, or -1.
func (p *Plan) count(e *dsl.Expr) int32 {
	if slot, known := p.slotOf[e.Name]; known && e.Op == dsl.OpNamed {
		return int32(slot)
	}
	var members []int
	if !addends(&members, e) {
		return -1
	}
	if len(members) == 1 {
		return int32(members[0])
	}
	slices.Sort(members)
	key := fmt.Sprint(members)
	if _, known := p.slotOf[key]; !known {
		p.slotOf[key], p.sums[p.slots], p.sumSlots = p.slots, members, append(p.sumSlots, p.slots)
		p.slots++
	}
	if e.Op == dsl.OpNamed {
		p.slotOf[e.Name] = p.slotOf[key]
	}
	return int32(p.slotOf[key])
}

func (p *Plan) constant(e *dsl.Expr) int32 {
	p.constants, p.constantAt = append(p.constants, e), append(p.constantAt, p.slots)
	p.slots++
	return int32(p.slots - 1)
}

func (p *Plan) factorize(rate *dsl.Expr) channel {
	const mostFactors = 64
	c := channel{a: p.one(), b: p.one(), below: p.one(), formula: -1}
	fixed, above, under, seen := dsl.Int(1), dsl.Int(1), dsl.Int(1), 0
	var take func(e *dsl.Expr, divides bool)
	take = func(e *dsl.Expr, divides bool) {
		seen++
		opens, slot := seen < mostFactors, p.count(e)
		switch {
		case p.dependence(e) == 0 && !divides:
			fixed = dsl.Mul(fixed, e)
		case p.dependence(e) == 0:
			fixed = dsl.Div(fixed, e)
		case slot >= 0 && divides && c.below == p.one():
			c.below = slot
		case slot >= 0 && !divides && c.b == p.one():
			c.a, c.b = slot, c.a
		case opens && (e.Op == dsl.OpMul || e.Op == dsl.OpDiv && !divides):
			take(e.Args[0], divides)
			take(e.Args[1], divides || e.Op == dsl.OpDiv)
		case opens && (e.Op == dsl.OpNamed || e.Op == dsl.OpNew):
			take(e.Args[0], divides)
		case divides:
			under = dsl.Mul(under, e)
		default:
			above = dsl.Mul(above, e)
		}
	}
	take(rate, false)
	if rest := dsl.Div(above, under); p.dependence(rest) != 0 {
		c.formula = int32(p.addFormula(rest))
	}
	c.factor = p.constant(fixed)
	return c
}

// addFormula compiles e as a function of the few slots that it reads.
func (p *Plan) addFormula(e *dsl.Expr) int {
	key := e.String()
	if k, known := p.formulaOf[key]; known {
		return k
	}
	f, place, done := formula{timed: p.dependence(e)&onTime != 0}, map[int32]int{}, map[*dsl.Expr]*dsl.Expr{}
	var localize func(e *dsl.Expr) *dsl.Expr
	localize = func(e *dsl.Expr) *dsl.Expr {
		if done[e] != nil {
			return done[e]
		}
		node, slot := *e, p.count(e)
		if p.dependence(e) == 0 && e.Contains(dsl.OpParameter) {
			slot = p.constant(e)
		}
		if slot >= 0 {
			if _, known := place[slot]; !known {
				place[slot], f.inputs = len(f.inputs), append(f.inputs, slot)
			}
			node = dsl.Expr{Op: dsl.OpCompartment, Name: "y", Index: place[slot]}
		}
		node.Args = slices.Clone(node.Args)
		for i, arg := range node.Args {
			node.Args[i] = localize(arg)
		}
		done[e] = &node
		return &node
	}
	f.program = kernel.Compile([]*dsl.Expr{localize(e)})
	p.formulaOf[key], p.formulas = len(p.formulas), append(p.formulas, f)
	return len(p.formulas) - 1
}
