package follow

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

var isStepName = regexp.MustCompile(`(?i)^(h|hh|d_?t|ts|tau|del(ta)?_?t|Δt|t_?step|(time_?|t\.)?step(_?size|_?length)?|time\.step|step\.size|delta\.t|dx|paso|passo|pas|langkah)$`)

func reads(e *dsl.Expr, s *slot) bool {
	return e != nil && dsl.Holder(func(node *dsl.Expr) bool { return node == s.node })(e)
}

// replaced puts a formula in the place of a slot, and of other nodes that mean the same, in all the updates.
func replaced(updates []update, s *slot, by *dsl.Expr, same ...*dsl.Expr) []update {
	put := draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		if e == s.node || slices.Contains(same, e) {
			return by
		}
		return nil
	})
	var rest []update
	for _, u := range updates {
		if u.slot != s {
			rest = append(rest, update{u.slot, put(u.next)})
		}
	}
	return rest
}

// limit fills in the run from a loop's updates. It is false if they are not those of a model at all.
func (m *machine) limit(r *run, updates []update, rounds float64) bool {
	m.spend(len(updates) * len(updates))
	for _, u := range slices.Clone(updates) {
		if u.next == u.node {
			updates = replaced(updates, u.slot, u.initial)
		}
	}
	for i, u := range updates {
		for u.next != nil && unclamped(u.next.Unnamed(), m.varies) != u.next.Unnamed() {
			u.next = unclamped(u.next.Unnamed(), m.varies)
			r.notes = append(r.notes, *r.Remarkf("left out the step that keeps a state from falling below 0"))
		}
		updates[i] = u
	}
	for _, u := range slices.Clone(updates) {
		if formula := m.switched(u, rounds); formula != nil {
			updates = replaced(updates, u.slot, formula, u.next)
		}
	}
	core := coreOf(updates)
	if len(core) == 0 {
		return false
	}
	step, rival := m.stepSize(core)
	if len(core) == 1 && (step == nil || !isStepName.MatchString(step.Name) || !reads(m.rateOf(core[0], step), core[0].slot)) {
		return false
	}
	if r.refusal = m.obstacle(r, updates, core); r.refusal != nil {
		return true
	} else if rival != nil {
		r.refusal = r.Remarkf("the step of time may be %s or %s; call it h or dt", step.Name, rival.Name)
		return true
	}
	m.differentiate(r, updates, core, step)
	return true
}

// coreOf keeps the updates that go on from their own value and that another such one needs, or is needed by.
func coreOf(updates []update) (core []update) {
	own := slices.DeleteFunc(slices.Clone(updates), func(u update) bool { return !reads(u.next, u.slot) })
	for _, u := range own {
		if slices.ContainsFunc(own, func(other update) bool { return other.slot != u.slot && reads(other.next, u.slot) }) {
			core = append(core, u)
		}
	}
	if len(core) == 0 && len(own) > 0 {
		return own[:1]
	}
	return core
}

// obstacle is what keeps the main updates from being differential equations, or nil.
func (m *machine) obstacle(r *run, updates, core []update) *draft.Remark {
	for _, u := range updates {
		if u.next == nil && slices.ContainsFunc(core, func(c update) bool { return reads(c.next, u.slot) }) {
			if !u.moves {
				return r.Remarkf("cannot follow how this loop changes %s", u.name)
			}
			return u.readAt.Remarkf("%s is read at another step than the present one. That is a delay, which ordinary differential equations cannot have", u.name)
		}
	}
	var found *draft.Remark
	for _, u := range core {
		dsl.Walk(func(e *dsl.Expr) {
			if isDoubt(e) && m.doubts[e.Index].fatal && found == nil {
				found = &m.doubts[e.Index].Remark
			}
		}, u.next)
	}
	return found
}

// switched is the formula in the counter of a constant that the loop changes at given rounds, or nil.
func (m *machine) switched(u update, rounds float64) *dsl.Expr {
	const mostChecked = 20000
	other := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment && e != u.node })
	if u.next == nil || u.next.Unnamed().Op != dsl.OpIf || other(u.next) || !reads(u.next, u.slot) || rounds > mostChecked {
		return nil
	}
	var lasting func(*dsl.Expr) *dsl.Expr
	lasting = draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e == u.node:
			return u.initial
		case e.Op == dsl.OpEqual && m.counts(e.Args[0]):
			return dsl.Node(dsl.OpGreaterEqual, e.Args...)
		case e.Op == dsl.OpNamed && m.varies(e):
			return lasting(e.Args[0])
		}
		return nil
	})
	formula, x := lasting(u.next), m.constant(u.initial)
	for round := range int(rounds) {
		m.spend(4)
		eval := draft.Evaluator(func(e *dsl.Expr) (float64, bool) {
			if e == u.node {
				return x, true
			}
			return float64(round), e == counter
		})
		expected := eval(formula)
		if x = eval(u.next); !draft.Close(x, expected) {
			return nil
		}
	}
	return dsl.Named(u.name+"_t", formula)
}

// sample evaluates at arbitrary values of all that is not known, with one node set to 0.
func (m *machine) sample(zero *dsl.Expr) func(*dsl.Expr) float64 {
	return draft.Evaluator(func(e *dsl.Expr) (float64, bool) {
		switch {
		case e == zero:
			return 0, true
		case e.Op == dsl.OpTime:
			return 3, true
		case e.Op == dsl.OpNamed && !m.varies(e) && m.constant(e) == 0:
			return draft.Arbitrary(e.Name), zero == nil || !dsl.Holder(func(inner *dsl.Expr) bool { return inner == zero })(e)
		case e.Op == dsl.OpCompartment || isDoubt(e) || e.Op == dsl.OpSymbol:
			return draft.Arbitrary(strconv.Itoa(int(e.Op)) + "/" + strconv.Itoa(e.Index)), true
		}
		return 0, false
	})
}

// stepSize is the name at whose 0 nothing changes, and another such if their names do not decide.
func (m *machine) stepSize(core []update) (step, rival *dsl.Expr) {
	var nexts, plain, likely []*dsl.Expr
	for _, u := range core {
		nexts = append(nexts, u.next)
	}
	hasState := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment })
	size, direct := 0, map[*dsl.Expr]bool{}
	dsl.Walk(func(e *dsl.Expr) {
		size++
		for _, arg := range e.Args {
			direct[arg] = direct[arg] || hasState(e)
		}
	}, nexts...)
	names := 0
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op != dsl.OpNamed || hasState(e) {
			return
		}
		m.spend(size / 8)
		eval := m.sample(e)
		if direct[e] {
			names++
		}
		stays := func(u update) bool { return draft.Close(eval(u.next), eval(u.node)) }
		limit := newExpansion(e)
		if slices.ContainsFunc(core, stays) && !slices.ContainsFunc(core, func(u update) bool { return !stays(u) && reads(limit.atZero(u.next), u.slot) }) {
			if isStepName.MatchString(e.Name) {
				likely = append(likely, e)
			} else if direct[e] {
				plain = append(plain, e)
			}
		}
	}, nexts...)
	switch {
	case len(likely) > 0:
		return likely[len(likely)-1], nil
	case len(plain) == 0 || names < 3:
		return nil, nil
	case len(plain) > 1:
		return plain[0], plain[1]
	}
	return plain[0], nil
}

// differentiate makes a rate of each update, or a formula where it only follows the others.
func (m *machine) differentiate(r *run, updates, core []update, step *dsl.Expr) {
	if step == nil {
		if updates = m.simultaneous(r, updates, core); r.refusal != nil {
			return
		}
		r.notes = append(r.notes, *r.Remarkf("this loop has no step size, so it is strictly a difference equation; it was read as Euler's method with one unit of time a round"))
	} else if !isStepName.MatchString(step.Name) {
		r.notes = append(r.notes, *r.Remarkf("took %s for the step of time", step.Name))
	}
	inTime := m.timer(r, step)
	var rates []update
	formulas := map[*slot]*dsl.Expr{}
	for _, u := range updates {
		u.next = inTime(u.next)
		rate := m.rateOf(u, step)
		switch isCore := slices.ContainsFunc(core, func(c update) bool { return c.slot == u.slot }); {
		case u.next != nil && step != nil && !reads(newExpansion(step).atZero(u.next), u.slot):
			formulas[u.slot] = dsl.Named(u.name, newExpansion(step).atZero(u.next))
		case u.next != nil && !reads(u.next, u.slot):
			formulas[u.slot] = dsl.Named(u.name, u.next)
		case isCore && step != nil && rate != nil && rate.IsInt(0) && dsl.Holder(func(e *dsl.Expr) bool { return e == step })(u.next):
			r.refusal = r.Remarkf("the change of %s is multiplied by the step %s twice, so it is no rate; take one of them out", u.name, step.Name)
		case rate != nil && rate.IsInt(1) && u.initial != nil:
			formulas[u.slot] = dsl.Add(clock, u.initial.Unnamed())
		case rate != nil && (isCore || step != nil || !dsl.Holder(func(e *dsl.Expr) bool { return isDoubt(e) && m.doubts[e.Index].fatal })(rate)):
			rates = append(rates, update{u.slot, rate})
		case isCore:
			r.refusal = r.Remarkf("the next value of %s is not its present value plus a change, so this loop is no differential equation", u.name)
		case u.next != nil:
			r.notes = append(r.notes, *r.Remarkf("left out %s, which this loop keeps but which follows no differential equation", u.name))
		}
	}
	for range len(formulas) {
		for _, u := range updates {
			if formula := formulas[u.slot]; formula != nil {
				rates = replaced(rates, u.slot, formula)
			}
		}
	}
	for _, u := range rates {
		r.states, r.rates = append(r.states, u.slot), append(r.rates, u.next)
	}
	if len(rates) == 0 && r.refusal == nil {
		r.refusal = r.Remarkf("nothing in this loop follows a differential equation")
	} else if len(rates) > draft.MaxStates && r.refusal == nil {
		r.refusal = r.Remarkf("the system has more than the limit of %d equations", draft.MaxStates)
	}
}

// timer returns a function that writes time in place of the loop's counter.
func (m *machine) timer(r *run, step *dsl.Expr) func(*dsl.Expr) *dsl.Expr {
	h := 1.0
	if step != nil {
		h = m.atFirstStep(step)
	}
	// The step stays what it is inside a function of time, while it goes to 0 outside.
	frozen := draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		if e == step {
			return draft.Float(h)
		}
		return nil
	})
	hasState, far := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment }), atStep(1000)
	hasStep := dsl.Holder(func(e *dsl.Expr) bool { return e == step })
	var inTime, inside func(*dsl.Expr) *dsl.Expr
	convert := func(e *dsl.Expr, sheltered bool) *dsl.Expr {
		start := m.atFirstStep(e)
		switch {
		case e == step || !m.counts(e):
			return e
		case math.Abs(start) <= 1.5*h && math.Abs(m.atSecondStep(e)-start-h) < 1e-9*h && math.Abs(far(e)-start-1000*h) < 1e-6*h:
			if h == 1 && draft.Float(start) != nil && !hasStep(e) {
				return dsl.Add(clock, draft.Float(start))
			}
			return clock
		case e == counter && (sheltered || step == nil) && draft.Float(h) != nil:
			return dsl.Div(clock, draft.Float(h))
		case e == counter:
			r.refusal = r.Remarkf("the rates depend on the loop's counter in a way that cannot be written in time")
			return clock
		case !sheltered && !hasState(e) && (e.Op == dsl.OpCall || e.Op.IsComparison() || e.Op == dsl.OpNamed && !hasStep(e)):
			return frozen(inside(e))
		}
		return nil
	}
	inTime = draft.Substitution(func(e *dsl.Expr) *dsl.Expr { return convert(e, false) })
	inside = draft.Substitution(func(e *dsl.Expr) *dsl.Expr { return convert(e, true) })
	return inTime
}
