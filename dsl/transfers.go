package dsl

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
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
	open := r.pairEqual(pointers(written), r.isAwaited)
	open = r.pairSpare(slices.DeleteFunc(open, r.takeBirth))
	var pieces []term
	for _, t := range open {
		like := *t
		like.whole = t
		pieces = appendPieces(pieces, r.split(t.rate, true), like)
	}
	open = r.pairSpare(r.pairEqual(pointers(pieces), r.isAwaited))
	for _, group := range r.related(open) {
		r.shareOutAmongSome(group)
	}
	r.pairFractions(open, r.isAwaited)
	r.pairFractions(r.pairEqual(open, anyGain), anyGain)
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

// isAwaited holds for a gain of a compartment that does more than count.
func (r *reader) isAwaited(gain *term) bool { return gain.marked || r.feeds[gain.compartment] }

func anyGain(*term) bool { return true }

// pairSpare lets a compartment that only counts take a loss in which no other may yet have a share.
func (r *reader) pairSpare(terms []*term) []*term {
	var awaited []*Expr
	for _, t := range terms {
		if !t.loss && r.isAwaited(t) {
			awaited = append(awaited, t.rate)
		}
	}
	wanted := r.model.used(awaited...)
	r.pairEqual(slices.DeleteFunc(slices.Clone(terms), func(t *term) bool { return t.loss && wanted[t.compartment] }), anyGain)
	return unused(terms)
}

// pairEqual joins the chosen gains to equal losses, and returns the terms left over.
func (r *reader) pairEqual(terms []*term, takes func(gain *term) bool) []*term {
	losses := map[fingerprint][]*term{}
	for _, t := range terms {
		if key := r.of(t.rate).print; t.loss && !t.used {
			losses[key] = append(losses[key], t)
		}
	}
	for _, gain := range terms {
		if gain.loss || gain.used || !takes(gain) {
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
	return unused(terms)
}

// takeBirth keeps mu*N whole, which would otherwise be paired with the deaths.
func (r *reader) takeBirth(t *term) bool {
	if t.loss || t.marked {
		return false
	}
	isTotal := func(e *Expr) bool {
		e = e.Unnamed()
		own := false
		for n := 0; e.Op == OpAdd && e.Args[1].Op == OpCompartment && n < mostPieces; e, n = e.Args[0], n+1 {
			own = own || e.Args[1].Index == t.compartment || e.Args[0].Op == OpCompartment && e.Args[0].Index == t.compartment
		}
		return own
	}
	stateful := lists.Filter(t.rate.Factors(), func(factor *Expr) bool { return r.of(factor).stateful })
	if !slices.ContainsFunc(stateful, isTotal) || slices.ContainsFunc(stateful, func(e *Expr) bool { return e.Op == OpCompartment }) {
		return false
	}
	r.add(Outside, t.compartment, t.rate, false)
	return true
}

// pairFractions joins p*gamma*I to gamma*I where p's range lies within [0, 1].
func (r *reader) pairFractions(terms []*term, takes func(gain *term) bool) {
	losses := map[fingerprint]*term{}
	for _, t := range unused(terms) {
		if t.loss {
			losses[r.of(t.rate).print] = t
		}
	}
	for _, gain := range unused(terms) {
		for _, p := range gain.rate.Factors() {
			if gain.loss || gain.used || !takes(gain) || p.Op != OpParameter || !r.model.Parameters[p.Index].Range.isFraction() {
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
