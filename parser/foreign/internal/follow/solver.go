package follow

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// A run is a system as the script states it, in the machine's own slots and doubts.
type run struct {
	draft.Place
	states  []*slot
	rates   []*dsl.Expr
	notes   []draft.Remark
	refusal *draft.Remark
	open    bool // its names may be defined somewhere else

	function     *code.Node
	plottedWhole bool // so that a legend is in the order of its states
}

// A problem is what a solver is given.
type problem struct {
	at         *code.Node
	rates      value
	initial    value
	times      value
	stateFirst bool
	extra      []argument
	notes      []draft.Remark
}

var (
	clock        = &dsl.Expr{Op: dsl.OpTime}
	matlabSolver = regexp.MustCompile(`^ode(45|23|113|15s|23s|23t|23tb|78|89|[1-5])$`)
	rSolvers     = strings.Fields("ode lsoda lsode lsodes lsodar vode radau rk rk4 euler daspk runsteady")
	otherSolvers = map[string]string{
		"dde23": "delay", "ddesd": "delay", "dede": "delay", "dde": "delay", "ddeint": "delay", "pdepe": "partial differential",
		"fde12": "fractional", "flmm2": "fractional", "itoint": "stochastic", "ode15i": "implicit",
	}
)

func (m *machine) solver(name string, c call) value {
	p := problem{at: c.Node}
	leftOut := func(what string) {
		p.notes = append(p.notes, *c.Remarkf("left out the solver's %s; an epi model says these with \"at\" and \"when\"", what))
	}
	switch {
	case name == "plot" && len(c.args) > 1 && m.doubtOf(c.args[1].value) != nil:
		if d := m.doubtOf(c.args[1].value); d.run != nil {
			d.run.plottedWhole = d.state == 0
		}
		return nil
	case name == "legend":
		m.legend(c)
		return nil
	case name == "addpath":
		m.addPath()
		return none{}
	case m.study != nil:
		return nil
	case otherSolvers[name] != "":
		m.refuse(c.Remarkf("%s solves %s equations; a model has ordinary ones only", name, otherSolvers[name]))
		return nil
	case m.language == code.MATLAB && matlabSolver.MatchString(name):
		given, extra := c.matched("f", "times", "initial", "options")
		p.rates, p.times, p.initial, p.extra = given[0], given[1], given[2], extra
	case m.language == code.MATLAB && name == "lsode":
		given, _ := c.matched("f", "initial", "times")
		p.rates, p.initial, p.times, p.stateFirst = given[0], given[1], given[2], true
	case m.language == code.Python && name == "odeint":
		given, _ := c.matched("func", "y0", "t", "args", "tfirst")
		p.rates, p.initial, p.times, p.extra = given[0], given[1], given[2], m.spreadOut(c.Node, given[3])
		p.stateFirst = m.number(given[4]) != 1
	case m.language == code.Python && name == "solve_ivp":
		given, _ := c.matched("fun", "t_span", "y0", "method", "t_eval", "dense_output", "events", "vectorized", "args")
		p.rates, p.times, p.initial, p.extra = given[0], given[1], given[2], m.spreadOut(c.Node, given[8])
		if given[6] != nil && given[6] != (none{}) {
			leftOut("events")
		}
	case m.language == code.Python && name == "ode" && len(c.args) > 0:
		return m.integrator(c)
	case m.language == code.R && name == "odeModel":
		given, _ := c.matched("main", "init", "parms")
		p.rates, p.initial, p.extra = given[0], given[1], callWith(c.Node, cmp.Or[value](given[2], none{})).args
	case m.language == code.R && slices.Contains(rSolvers, name):
		given, extra := c.matched("y", "times", "func", "parms", "method", "events")
		p.initial, p.times, p.rates, p.extra = given[0], given[1], given[2], m.rExtras(c, given, extra)
		if given[4] == text("iteration") {
			m.refuse(c.Remarkf("the method \"iteration\" solves difference equations, not differential ones"))
			return nil
		} else if given[5] != nil {
			leftOut("events")
		}
	default:
		return nil
	}
	return m.solve(p)
}

func (m *machine) refuse(why *draft.Remark) {
	m.runs = append(m.runs, &run{Place: why.Place, refusal: why})
}

func (m *machine) spreadOut(n *code.Node, v value) []argument {
	if l, ok := v.(*list); ok && l.complete() && l.kind != record {
		return callWith(n, l.items...).args
	} else if v == nil || v == (none{}) {
		return nil
	}
	return []argument{{label: "*", value: v, node: n}}
}

// rExtras are the parameters, and those named arguments that the rates ask for.
func (m *machine) rExtras(c call, given []value, extra []argument) []argument {
	if given[3] == nil {
		given[3] = none{}
	}
	f, _ := given[2].(*function)
	return append(callWith(c.Node, given[3]).args, slices.DeleteFunc(extra, func(a argument) bool {
		return f == nil || f.Node == nil || !slices.ContainsFunc(f.Kids[0].Kids, func(p *code.Node) bool { return p.Text == a.label })
	})...)
}

// integrator stands for SciPy's ode object, which solves when it is first asked to.
func (m *machine) integrator(made call) value {
	p := &problem{at: made.Node, rates: made.args[0].value}
	object := listOf(record)
	var solution value
	for _, name := range []string{"set_integrator", "set_initial_value", "set_f_params", "integrate"} {
		*object = *object.with(name, &function{native: func(c call) value {
			switch given, _ := c.matched("y", "t"); name {
			case "set_initial_value":
				p.initial, p.times = given[0], given[1]
			case "set_f_params":
				p.extra = c.args
			case "integrate":
				if m.study == nil {
					solution = m.solve(*p)
				}
				return m.unknownFrom(c.Node, []value{solution}, "it comes from a solver")
			}
			return object
		}})
	}
	object.rest = m.unknown(made.Node, "it comes from a solver")
	return object
}

func (m *machine) solve(p problem) value {
	r := &run{Place: p.at.Place, notes: p.notes, open: m.open}
	m.runs = append(m.runs, r)
	solution := m.doubt(doubt{Remark: *p.at.Remarkf("it comes from a solver"), run: r})
	if name, ok := p.rates.(text); ok {
		p.rates = m.callable(&code.Node{Kind: code.Name, Text: strings.TrimSuffix(string(name), ".m"), Place: r.Place})
	}
	if object, ok := p.rates.(*list); ok && object.class.find("__call__") != nil {
		p.rates = m.field(p.at, object, "__call__")
	}
	switch f := p.rates.(type) {
	case *function:
		r.function = f.Node
		m.readRates(r, p)
	case outsider:
		r.refusal = p.at.Remarkf("the rates are in %s, which is neither in this file nor in one beside it", f.path)
	default:
		r.refusal = p.at.Remarkf("cannot tell which function this solver is given")
	}
	if m.language == code.MATLAB {
		return listOf(outputs, m.unknown(p.at, "it comes from a solver"), solution, solution, solution, solution)
	}
	return solution
}

// ratesAt is the right sides at a state, as a flat list or nil.
func (m *machine) ratesAt(p problem, state, time value) *list {
	c := callWith(p.at, time, state)
	if p.stateFirst {
		c = callWith(p.at, state, time)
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
	m.study = nil
	end := lastLine(p.rates.(*function))
	r.notes = append(r.notes, reading.notes...)
	switch {
	case reading.spoiled != nil:
		r.refusal = reading.spoiled
	case len(r.states) > draft.MaxStates:
		r.refusal = r.Remarkf("the system has more than the limit of %d equations", draft.MaxStates)
	case rates == nil || len(r.states) == 0:
		r.refusal = end.Remarkf("cannot follow what the rates' function returns")
	case rates.size != len(r.states) && !(rates.size == 1 && m.doubtful(m.formula(rates, end))):
		r.refusal = end.Remarkf("%d rates are returned for the %d initial values of %s", rates.size, len(r.states), r.Place)
	}
	if r.refusal != nil {
		return
	}
	remembers := draft.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment && slices.Contains(earlier, m.slots[e.Index]) })
	for _, item := range rates.items {
		rate := m.formula(item, end)
		if r.rates = append(r.rates, rate); remembers(rate) {
			r.refusal = end.Remarkf("the rates depend on what an earlier call left in a variable, which differential equations cannot")
		} else if time.Expr != clock && rate.Contains(dsl.OpTime) && !slices.Contains(r.notes, startNote(r, time)) {
			r.notes = append(r.notes, startNote(r, time))
		}
	}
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
