package kernel

import "math/bits"

// table finds the node that equals a given one. Large models have millions, and
// a map would hold each a second time and take five times as long.
type table struct {
	slots []Value // a node's number plus 1, or 0; at most half are taken
	taken int
}

// slot is where n is, or would be.
func (t *table) slot(nodes []node, n *node) *Value {
	const odd = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(n.data^uint64(n.args[0])<<32^uint64(n.args[1])^odd, odd+2*(uint64(n.args[2])<<8|uint64(n.op)))
	mask := uint64(len(t.slots) - 1)
	for i := (high ^ low) * odd >> 32; ; i++ {
		if slot := &t.slots[i&mask]; *slot == 0 || nodes[*slot-1] == *n {
			return slot
		}
	}
}

func (t *table) grow(nodes []node) {
	t.slots = make([]Value, max(64, 4*len(t.slots)))
	for v := range nodes {
		if nodes[v].op != opInput {
			*t.slot(nodes, &nodes[v]) = Value(v + 1)
		}
	}
}

func (g *Graph) intern(n node) Value {
	if 2*g.known.taken >= len(g.known.slots) {
		g.known.grow(g.nodes)
	}
	slot := g.known.slot(g.nodes, &n)
	if *slot == 0 {
		g.nodes, g.known.taken = append(g.nodes, n), g.known.taken+1
		*slot = Value(len(g.nodes))
	}
	return *slot - 1
}
