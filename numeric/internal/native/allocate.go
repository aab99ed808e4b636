package native

import (
	"math"
	"slices"
)

// area is what an operand's number refers to.
type area uint8

const (
	nowhere area = iota
	inRegister
	inLanes // the others are offsets in bytes
	inConstants
	inScratch
)

type operand struct {
	area   area
	number int
}

// encoder writes the body of a loop over the lanes. It keeps some registers to
// itself, so that it can take any operand from memory.
type encoder interface {
	registers() int
	load(to int, from operand)
	store(to operand, from int)
	// apply may overwrite an operand only if that is in the register to.
	apply(op Op, to int, args [3]operand)
	// finish closes the loop, and gives the code.
	finish() []byte
}

// soon is how near, in operations, a value's next use must be for it to be worth a free register.
const soon = 24

const (
	vacant Value = -1
	never        = math.MaxInt32
)

// allocator gives registers to values in one pass. When it runs out, it
// gives up the value that is needed latest, which is Belady's rule.
type allocator struct {
	*Builder
	encoder
	order     []Value   // the operations that a store needs
	uses      [][]int32 // by value: the places in that order that are still to read it
	home      []operand // by value: where it is in memory
	register  []int     // by value, or -1
	holder    []Value   // by register
	constants []uint64
	free      []int // slots of scratch
	slots     int
	slotBytes int // of a constant or a spilled value
	farthest  int // the greatest offset in the lanes
}

func newAllocator(b *Builder, target Target) *allocator {
	n, e := len(b.nodes), target.encoder()
	a := &allocator{
		Builder: b, encoder: e, slotBytes: 8 * target.Lanes, uses: make([][]int32, n), home: make([]operand, n),
		register: slices.Repeat([]int{-1}, n), holder: slices.Repeat([]Value{vacant}, e.registers()),
	}
	needed := make([]bool, n)
	for v := n - 1; v >= 0; v-- {
		if needed[v] = needed[v] || b.nodes[v].op == store; needed[v] {
			for _, arg := range b.nodes[v].operands() {
				needed[arg] = true
			}
		}
	}
	for v, node := range b.nodes {
		switch {
		case !needed[v]:
		case node.op == input:
			a.home[v], a.farthest = operand{inLanes, int(node.data)}, max(a.farthest, int(node.data))
		case node.op == constant:
			a.home[v], a.constants = operand{inConstants, len(a.constants) * a.slotBytes}, append(a.constants, node.data)
		default:
			a.order = append(a.order, Value(v))
		}
	}
	for place, v := range a.order {
		for _, arg := range b.nodes[v].operands() {
			a.uses[arg] = append(a.uses[arg], int32(place))
		}
	}
	return a
}

func (a *allocator) nextUse(v Value) int32 {
	if v == vacant || len(a.uses[v]) == 0 {
		return never
	}
	return a.uses[v][0]
}

// take empties a register that holds none of the values to keep.
func (a *allocator) take(keep []Value) int {
	best := -1
	for r, v := range a.holder {
		if !slices.Contains(keep, v) && (best < 0 || a.nextUse(v) > a.nextUse(a.holder[best])) {
			best = r
		}
	}
	if v := a.holder[best]; v != vacant {
		if a.register[v], a.holder[best] = -1, vacant; a.home[v].area == nowhere {
			if len(a.free) == 0 {
				a.free, a.slots = append(a.free, a.slots*a.slotBytes), a.slots+1
			}
			a.home[v], a.free = operand{inScratch, a.free[len(a.free)-1]}, a.free[:len(a.free)-1]
			a.store(a.home[v], best)
		}
	}
	return best
}

func (a *allocator) fetch(v Value, keep []Value) {
	if a.register[v] < 0 {
		r := a.take(keep)
		a.load(r, a.home[v])
		a.register[v], a.holder[r] = r, v
	}
}

// worthFetching reports whether v is read again soon, and before some register is, which needs no saving.
func (a *allocator) worthFetching(v Value, place int32, keep []Value) bool {
	if len(a.uses[v]) < 2 || a.uses[v][1] > place+soon {
		return false
	}
	latest := slices.MaxFunc(a.holder, func(x, y Value) int { return int(a.nextUse(x)) - int(a.nextUse(y)) })
	return latest == vacant || !slices.Contains(keep, latest) && a.nextUse(latest) > a.uses[v][1]
}

func (a *allocator) run() {
	for place, v := range a.order {
		n := &a.nodes[v]
		args := n.operands()
		if n.op == store {
			a.put(n)
			continue
		}
		var operands [3]operand
		for _, arg := range args {
			if a.register[arg] < 0 && a.worthFetching(arg, int32(place), args) {
				a.fetch(arg, args)
			}
		}
		to := -1
		for i, arg := range args {
			if operands[i] = a.home[arg]; a.register[arg] >= 0 {
				operands[i] = operand{inRegister, a.register[arg]}
			}
			if a.uses[arg][len(a.uses[arg])-1] == int32(place) && a.register[arg] >= 0 {
				to = a.register[arg] // the last is best for a sum of products
			}
		}
		if to < 0 {
			to = a.take(args)
		}
		a.apply(n.op, to, operands)
		a.used(args)
		a.register[v], a.holder[to] = to, v
	}
}

// put does a store, after saving what it overwrites if that is still to be read.
func (a *allocator) put(n *node) {
	to, v := operand{inLanes, int(n.data)}, n.args[0]
	a.farthest = max(a.farthest, to.number)
	a.fetch(v, nil)
	if old, read := a.known[node{op: input, data: n.data}]; read && len(a.uses[old]) > 0 {
		a.fetch(old, n.operands())
		a.home[old] = operand{}
	}
	if a.store(to, a.register[v]); a.home[v].area == nowhere {
		a.home[v] = to
	}
	a.used(n.operands())
}

// used frees the places of the values that are not read again.
func (a *allocator) used(args []Value) {
	for _, v := range args {
		if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) > 0 {
			continue
		}
		if r := a.register[v]; r >= 0 {
			a.holder[r], a.register[v] = vacant, -1
		}
		if a.home[v].area == inScratch {
			a.free = append(a.free, a.home[v].number)
		}
	}
}
