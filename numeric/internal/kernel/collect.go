package kernel

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Collected is like Values, but arranged so that as much as can be depends on
// parameters alone: p*S + mu*S becomes (p + mu)*S, and c*I/N becomes c*(I/N).
// The results differ by rounding, and may be NaN where a denominator is zero
// although the originals are not.
func (s *Scope) Collected(formulas []*dsl.Expr) []Value {
	g, roots := s.Graph, s.Values(formulas)
	c := collector{Graph: g, count: g.uses(roots), done: make([]term, len(g.nodes))}
	for _, given := range append([]Value{s.Time}, s.State...) {
		c.done[given] = term{One, given}
		c.count[given]++ // so that no sum takes it apart
	}
	return lists.Map(roots, c.whole)
}

// term is factor*core, where the factor does not vary.
type term struct{ factor, core Value }

type collector struct {
	*Graph
	count []int32
	done  []term
}

func (c *collector) whole(v Value) Value {
	return c.addTerm(Zero, c.term(v))
}

func (c *collector) term(v Value) term {
	if c.nodes[v].pace != varying {
		return term{v, One}
	}
	if c.done[v] == (term{}) {
		c.done[v] = c.split(v)
	}
	return c.done[v]
}

func (c *collector) split(v Value) term {
	n := c.nodes[v]
	switch n.op {
	case opInput:
		return term{One, v}
	case opNeg:
		a := c.term(n.args[0])
		return term{c.Neg(a.factor), a.core}
	case opMul:
		a, b := c.term(n.args[0]), c.term(n.args[1])
		return term{c.Mul(a.factor, b.factor), c.Mul(a.core, b.core)}
	case opDiv:
		a, b := c.term(n.args[0]), c.term(n.args[1])
		return term{c.Div(a.factor, b.factor), c.Div(a.core, b.core)}
	case opAdd, opSub:
		return c.sum(v)
	}
	for i, arg := range n.operands() {
		n.args[i] = c.whole(arg)
	}
	if n.op == opSelect {
		return term{One, c.Select(n.args[0], n.args[1], n.args[2])}
	}
	return term{One, c.build(n)}
}

// sum adds up like terms, leaving whole any inner sum that others read too.
func (c *collector) sum(root Value) term {
	terms := []term{{Zero, One}}
	place := map[Value]int{One: 0}
	var gather func(v Value, negated bool)
	gather = func(v Value, negated bool) {
		if n := c.nodes[v]; n.isSum() && (v == root || c.count[v] == 1) {
			gather(n.args[0], negated)
			gather(n.args[1], negated != (n.op == opSub))
			return
		}
		t := c.term(v)
		if negated {
			t.factor = c.Neg(t.factor)
		}
		if i, seen := place[t.core]; seen {
			terms[i].factor = c.Add(terms[i].factor, t.factor)
		} else {
			place[t.core] = len(terms)
			terms = append(terms, t)
		}
	}
	gather(root, false)
	total := Zero
	for _, t := range terms {
		total = c.addTerm(total, t)
	}
	return term{One, total}
}

func (c *collector) addTerm(total Value, t term) Value {
	if x, known := c.Constant(t.factor); known && x == -1 {
		return c.Sub(total, t.core)
	}
	return c.Add(total, c.Mul(t.factor, t.core))
}
