package dsl

import (
	"cmp"
	"math/big"
	"slices"
)

// Transfers are the model's flows, followed by those that can be read off its
// equations. A term that one equation loses and another gains is a flow between
// them, also where it is shared out, as beta*S*I is into p*beta*S*I and
// (1 - p)*beta*S*I. Every other term comes from or goes to Outside. The flows
// of each compartment add up to its Rate, and their rates hold no marks.
func (m *Model) Transfers() []Flow {
	r := reader{model: m, splitter: splitter{
		traitTable: traitTable{},
		pieces:     [2]map[*Expr][]term{{}, {}},
		monomials:  map[*Expr][]monomial{},
	}}
	var written []term
	for i, c := range m.Compartments {
		if c.HasEquation {
			written = r.summands(written, c.Rate, term{compartment: i})
		}
	}
	if written == nil {
		return slices.Clip(m.Flows)
	}
	r.feeds = m.used(m.Rates()...)
	open := r.pairEqual(pointers(written))
	open = slices.DeleteFunc(open, r.takeBirth)
	var pieces []term
	for _, t := range open {
		like := *t
		like.whole = t
		pieces = appendPieces(pieces, r.split(t.rate, true), like)
	}
	open = r.pairEqual(pointers(pieces))
	for _, group := range r.related(open) {
		r.shareOut(group)
	}
	r.pairFractions(open)
	r.leaveOutside(pieces)
	slices.SortStableFunc(r.flows, func(a, b Flow) int { return cmp.Compare(rank(a), rank(b)) })
	return slices.Concat(m.Flows, r.flows)
}

// rank orders flows as people list them: births, transfers, deaths.
func rank(f Flow) int {
	const stride = 1 << 28
	switch {
	case f.From == Outside:
		return f.To
	case f.To == Outside:
		return 2*stride + f.From
	}
	return stride + f.From
}

func pointers(terms []term) []*term {
	list := make([]*term, len(terms))
	for i := range terms {
		list[i] = &terms[i]
	}
	return list
}

// reader reads flows off equations.
type reader struct {
	splitter
	model *Model
	feeds []bool // whether a compartment occurs in any rate
	flows []Flow
}

func (r *reader) add(from, to int, rate *Expr, marked bool) {
	end := to
	if to == Outside {
		end = from
	}
	r.flows = append(r.flows, Flow{From: from, To: to, Rate: rate, New: marked && to != Outside, Span: r.model.Compartments[end].Rate.Span})
}

func unused(terms []*term) []*term {
	return slices.DeleteFunc(slices.Clone(terms), func(t *term) bool { return t.used })
}

// pairEqual joins each gain to an equal loss, and returns the terms left over.
// A compartment that only counts cases takes a loss last.
func (r *reader) pairEqual(terms []*term) []*term {
	losses := map[fingerprint][]*term{}
	for _, t := range terms {
		if key := r.of(t.rate).print; t.loss {
			losses[key] = append(losses[key], t)
		}
	}
	for _, counters := range []bool{false, true} {
		for _, gain := range terms {
			if gain.loss || gain.used || !counters && !gain.marked && !r.feeds[gain.compartment] {
				continue
			}
			key := r.of(gain.rate).print
			queue := losses[key]
			if i := slices.IndexFunc(queue[:min(len(queue), mostPieces)], func(t *term) bool { return t.compartment != gain.compartment }); i >= 0 {
				queue[0], queue[i] = queue[i], queue[0]
				r.add(queue[0].compartment, gain.compartment, gain.rate, gain.marked)
				gain.used, queue[0].used, losses[key] = true, true, queue[1:]
			}
		}
	}
	return unused(terms)
}

// takeBirth keeps mu*N whole, which would otherwise be paired with the deaths.
func (r *reader) takeBirth(t *term) bool {
	if t.loss || t.marked {
		return false
	}
	isTotal := func(e *Expr) bool {
		for e.Op == OpNamed {
			e = e.Args[0]
		}
		own := false
		for n := 0; e.Op == OpAdd && e.Args[1].Op == OpCompartment && n < mostPieces; e, n = e.Args[0], n+1 {
			own = own || e.Args[1].Index == t.compartment || e.Args[0].Op == OpCompartment && e.Args[0].Index == t.compartment
		}
		return own
	}
	var stateful []*Expr
	for _, factor := range factors(nil, t.rate) {
		if r.of(factor).stateful {
			stateful = append(stateful, factor)
		}
	}
	if !slices.ContainsFunc(stateful, isTotal) || slices.ContainsFunc(stateful, func(e *Expr) bool { return e.Op == OpCompartment }) {
		return false
	}
	r.add(Outside, t.compartment, t.rate, false)
	return true
}

// factors appends what is multiplied in the numerator of e.
func factors(list []*Expr, e *Expr) []*Expr {
	switch e.Op {
	case OpMul:
		return factors(factors(list, e.Args[0]), e.Args[1])
	case OpDiv:
		return factors(list, e.Args[0])
	}
	return append(list, e)
}

// related groups the terms that are linked by monomials in common.
func (r *reader) related(terms []*term) [][]*term {
	holders := map[fingerprint][]*term{}
	for _, t := range terms {
		for _, m := range r.expand(t.rate) {
			holders[m.key] = append(holders[m.key], t)
		}
	}
	var groups [][]*term
	seen := map[*term]bool{}
	for _, first := range terms {
		if seen[first] {
			continue
		}
		group := []*term{first}
		seen[first] = true
		for i := 0; i < len(group); i++ {
			for _, m := range r.expand(group[i].rate) {
				for _, t := range holders[m.key] {
					if !seen[t] {
						seen[t], group = true, append(group, t)
					}
				}
				delete(holders, m.key)
			}
		}
		groups = append(groups, group)
	}
	return groups
}

// shareOut explains a group as one compartment's loss that others share, or as
// one compartment's gain that others supply.
func (r *reader) shareOut(group []*term) {
	for _, hubLoses := range []bool{true, false} {
		hub := slices.IndexFunc(group, func(t *term) bool { return t.loss == hubLoses })
		if hub < 0 {
			return
		}
		centre := group[hub]
		if slices.ContainsFunc(group, func(t *term) bool { return (t.loss == hubLoses) != (t.compartment == centre.compartment) }) ||
			!hubLoses && slices.ContainsFunc(group, func(t *term) bool { return !t.loss && t.marked != centre.marked }) ||
			!slices.ContainsFunc(group, func(t *term) bool { return t.loss != hubLoses }) {
			continue
		}
		rest, ok := r.remainder(group, hubLoses)
		if !ok {
			continue
		}
		for _, t := range group {
			if t.used = true; t.loss != hubLoses && hubLoses {
				r.add(centre.compartment, t.compartment, t.rate, t.marked)
			} else if t.loss != hubLoses {
				r.add(t.compartment, centre.compartment, t.rate, centre.marked)
			}
		}
		if !rest.IsInt(0) && hubLoses {
			r.add(centre.compartment, Outside, rest, false)
		} else if !rest.IsInt(0) {
			r.add(Outside, centre.compartment, rest, centre.marked)
		}
		return
	}
}

// remainder is what the hub's terms have beyond the others, if that is plainly not negative.
func (r *reader) remainder(group []*term, hubLoses bool) (*Expr, bool) {
	var net []monomial
	places := map[fingerprint]int{}
	for _, t := range group {
		for _, m := range r.expand(t.rate) {
			if _, seen := places[m.key]; !seen {
				places[m.key], net = len(net), append(net, monomial{new(big.Rat), m.product, m.key})
			}
			if sum := net[places[m.key]].coefficient; t.loss == hubLoses {
				sum.Add(sum, m.coefficient)
			} else {
				sum.Sub(sum, m.coefficient)
			}
		}
	}
	rest := Int(0)
	for _, m := range net {
		if m.coefficient.Sign() < 0 {
			return nil, false
		}
		rest = Add(rest, Mul(Number(m.coefficient), m.product))
	}
	return rest, true
}

// pairFractions joins p*gamma*I to gamma*I where p's range lies within [0, 1].
func (r *reader) pairFractions(terms []*term) {
	losses := map[fingerprint]*term{}
	for _, t := range unused(terms) {
		if t.loss {
			losses[r.of(t.rate).print] = t
		}
	}
	for _, gain := range unused(terms) {
		for _, p := range factors(nil, gain.rate) {
			if gain.loss || gain.used || p.Op != OpParameter || !r.model.Parameters[p.Index].Range.isFraction() {
				continue
			}
			loss := losses[r.of(gain.rate).print.times(r.of(p).print.inverse())]
			if loss != nil && !loss.used && loss.compartment != gain.compartment {
				gain.used, loss.used = true, true
				r.add(loss.compartment, gain.compartment, gain.rate, gain.marked)
				r.add(loss.compartment, Outside, Mul(Sub(Int(1), p), loss.rate), false)
			}
		}
	}
}

func (r Range) isFraction() bool {
	return r.Low != nil && r.High != nil && r.Low.Sign() >= 0 && r.High.Cmp(big.NewRat(1, 1)) <= 0
}

// leaveOutside makes flows of the terms without a partner. One that found no
// partner for any of its pieces stays as it was written.
func (r *reader) leaveOutside(pieces []term) {
	touched := map[*term]bool{}
	for _, piece := range pieces {
		touched[piece.whole] = touched[piece.whole] || piece.used
	}
	for _, t := range pointers(pieces) {
		if !touched[t.whole] {
			t = t.whole
		}
		switch {
		case t.used:
		case t.loss:
			r.add(t.compartment, Outside, t.rate, false)
		default:
			r.add(Outside, t.compartment, t.rate, t.marked)
		}
		t.used = true
	}
}
