package follow

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// ratesAt is the right sides at a state, as a flat list or nil.
func (m *machine) ratesAt(p problem, state, time value) *list {
	c := callWith(p.at, time, state)
	if p.stateFirst {
		c = callWith(p.at, state, time)
	}
	if p.timeless {
		c = callWith(p.at, state)
	}
	c.args = append(c.args, p.extra...)
	v := m.invoke(p.rates, c)
	if l, ok := v.(*list); ok && len(l.items) > 0 && (l.kind == outputs || m.language == code.R && l.kind == sequence) {
		v = l.items[0]
	}
	if l, ok := v.(*list); ok && l.size == unknownSize && len(l.items) > 0 {
		v = listOf(vector, l.items...)
	}
	return m.flat(v)
}

// stateOf makes slots for the states, and the vector that the rates are given.
func (m *machine) stateOf(p problem) ([]*slot, *list) {
	initial := m.flat(p.initial)
	if p.initial == nil || initial == nil || initial.size == 1 && m.doubtful(m.formula(initial, p.at)) {
		initial = m.guessedState(p)
	}
	state := &list{column: true}
	var slots []*slot
	for i, item := range initial.items[:min(initial.size, draft.MaxStates+1)] {
		s := m.newSlot(m.formula(item, p.at))
		if m.language == code.R {
			s.suggest(initial.nameAt(i), byLabel, "")
		}
		slots, state = append(slots, s), state.plus(s.name, scalar{s.node})
	}
	return slots, state
}

func (m *machine) readRates(r *run, p problem) {
	time := scalar{clock}
	start := p.times
	if times, ok := start.(*list); ok && len(times.first(1)) > 0 {
		start = times.first(1)[0]
	}
	if x := m.number(start); x != 0 && !math.IsNaN(x) {
		time = scalar{dsl.Add(clock, m.formula(start, p.at))}
	}
	var rates *list
	var earlier []*slot
	reading := &study{}
	m.attempt(func() {
		m.study = &study{}
		// A first call shows whether the rates remember anything of it.
		var state *list
		earlier, state = m.stateOf(p)
		isUnknown := func(s *slot) bool { return m.doubtful(s.initial) }
		if first := m.ratesAt(p, state, time); first != nil && first.size > state.size && slices.ContainsFunc(earlier, isUnknown) {
			p.initial = nil // what is unknown in it may be many numbers
		}
		r.states, state = m.stateOf(p)
		m.study = reading
		rates = m.ratesAt(p, state, time)
	})
	m.study, r.refusal = nil, nil
	end := lastLine(p.rates.(*function))
	r.notes = append(r.notes, reading.notes...)
	switch {
	case reading.spoiled != nil:
		r.refusal = reading.spoiled
	case len(r.states) > draft.MaxStates:
		r.refusal = r.Remarkf("the system has more than the limit of %d equations", draft.MaxStates)
	case rates == nil || len(r.states) == 0:
		r.refusal = end.Remarkf("cannot follow what the rates' function returns")
	case rates.size != len(r.states) && (rates.size != 1 || !m.doubtful(m.formula(rates, end))):
		r.refusal = end.Remarkf("%d rates are returned for the %d initial values of %s", rates.size, len(r.states), r.Place)
	}
	if r.refusal != nil {
		return
	}
	remembers := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment && slices.Contains(earlier, m.slots[e.Index]) })
	for _, item := range rates.items {
		rate := m.formula(item, end)
		if r.rates = append(r.rates, rate); remembers(rate) {
			r.refusal = end.Remarkf("the rates depend on what an earlier call left in a variable, which differential equations cannot")
		} else if time.Expr != clock && rate.Contains(dsl.OpTime) && !slices.Contains(r.notes, startNote(r, time)) {
			r.notes = append(r.notes, startNote(r, time))
		}
	}
	m.freeParameters(r)
}

// freeParameters takes out of the state the constants that a script carries in it to reach its rates.
func (m *machine) freeParameters(r *run) {
	constants := map[*dsl.Expr]*dsl.Expr{}
	for i, s := range slices.Backward(r.states) {
		if e := s.initial; len(r.rates) == len(r.states) && len(r.states) > 1 && r.rates[i].IsInt(0) && s.rank < byLabel && e.Op == dsl.OpNamed && !m.doubtful(e) && !m.numbered[scalar{e}] && stem(initialName, e) == "" {
			constants[s.node], r.states, r.rates = e, slices.Delete(r.states, i, i+1), slices.Delete(r.rates, i, i+1)
		}
	}
	r.rates = lists.Map(r.rates, draft.Substitution(func(e *dsl.Expr) *dsl.Expr { return constants[e] }))
}

func startNote(r *run, time scalar) draft.Remark {
	return *r.Remarkf("the script's time does not start at 0 as a model's does, so it is written %s", time.WrittenOut())
}

func lastLine(f *function) *code.Node {
	if f.Node == nil {
		return &code.Node{}
	}
	n := f.Kids[1]
	for n.Kind == code.Block && len(n.Kids) > 0 || n.Kind == code.Call && n.Kids[0].Text == "with" && len(n.Kids) > 1 {
		n = n.Kids[len(n.Kids)-1]
	}
	return n
}

// columnOf is a part of a solution. One that is a state's column may name the state.
func (m *machine) columnOf(d doubt, subscripts []value) value {
	last := subscripts[len(subscripts)-1]
	if i, ok := m.integer(last); ok && len(subscripts) == 2 && subscripts[0] == (colon{}) && m.language != code.R {
		if i -= m.language.Base; i >= 0 && i < len(d.run.states) {
			d.state = i + 1
			return m.doubt(d)
		}
	}
	d.run, d.state = nil, 0
	return m.doubt(d)
}
